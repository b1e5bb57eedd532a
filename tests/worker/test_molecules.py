"""Categories that are named by SMILES."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from telescope_worker.analysis.best import predict
from telescope_worker.space.molecules import MOST_ALIKE, MOST_CATEGORIES, is_smiles, likeness
from telescope_worker.space.space import Space
from tests.worker.builders import define, listed, measured, real

ALCOHOLS = ["CCCO", "CCCCO", "CCCCCO", "CCCCCCO"]
ARENES = ["c1ccccc1F", "c1ccccc1Cl", "c1ccccc1Br", "c1ccccc1I"]


@pytest.mark.parametrize("label", ["O", "CC(=O)[O-].[K+]", "c1ccc2ccccc2c1", r"F/C=C\F", "[13CH4]", "C%10CC%10"])
def test_smiles_are_recognized(label):
    assert is_smiles(label)


@pytest.mark.parametrize("label", ["", "none", "THF", "K2CO3", "CO2", "P1", "CC(C", "C C", "(C)", 3, 1.5])
def test_names_formulas_and_codes_are_not(label):
    assert not is_smiles(label)


def test_likeness_is_the_share_of_fragments_in_common():
    # CO has C, O and CO. CCO has those, and C, CC and CCO as well. CN shares only one C with either.
    shares = [3 / 6, 1 / 5, 1 / 8]
    expected = MOST_ALIKE * squareform(shares) + np.eye(3)
    np.testing.assert_allclose(likeness(["CO", "CCO", "CN"]), expected)


def test_a_label_that_is_no_molecule_is_like_nothing_else():
    np.testing.assert_array_equal(likeness(["none", *ALCOHOLS])[0], [1, 0, 0, 0, 0])


@pytest.mark.parametrize(
    "labels",
    [ALCOHOLS[:2], list("ABCDEFGH"), [1, 2, 3], ["C" * size for size in range(1, MOST_CATEGORIES + 2)]],
    ids=["two molecules", "letters", "numbers", "too many"],
)
def test_other_lists_are_plain_categories(labels):
    assert likeness(labels) is None


def test_the_encoding_keeps_likeness_as_distance_and_every_label_apart():
    # The two isomers have the very same fragments.
    labels = [*ALCOHOLS, *ARENES, "none", "CCCCOCCCCC", "CCCCCOCCCC"]
    space, points = Space(define([listed("reagent", labels)])), [{"reagent": label} for label in labels]
    encoded = space.encode(points)
    assert space.decode(encoded) == points
    assert encoded.min() >= 0
    assert encoded.max() <= 1
    scale = pdist(encoded, "sqeuclidean") / squareform(1 - likeness(labels))
    np.testing.assert_allclose(scale, scale[0])


def test_an_untried_reagent_is_predicted_from_those_like_it():
    def gap_between_the_untried(labels):
        good, poor = labels[:4], labels[4:]
        points = [{"reagent": label, "a": a} for label in good[:3] + poor[:3] for a in (0.2, 0.8)]
        definition = define([listed("reagent", labels), real("a")])
        snapshot = measured(definition, lambda point: 10 * (point["reagent"] in good) + point["a"], points)
        high, low = predict(snapshot, [{"reagent": family[3], "a": 0.5} for family in (good, poor)])
        return high["y"].mean - low["y"].mean

    assert gap_between_the_untried(ALCOHOLS + ARENES) > 5
    assert gap_between_the_untried([f"reagent {number}" for number in range(8)]) == pytest.approx(0, abs=1e-6)
