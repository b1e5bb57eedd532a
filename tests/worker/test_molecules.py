"""Categories that are named by SMILES, and labels of which little or nothing is known."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from telescope_app.domain.molecules import is_smiles
from telescope_worker.analysis.best import predict
from telescope_worker.space import embedding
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


def distances(labels, **described):
    space, points = Space(define([listed("reagent", labels) | described])), [{"reagent": each} for each in labels]
    encoded = space.encode(points)
    assert space.decode(encoded) == space.decode(encoded + 1e-6) == points
    assert encoded.min() >= 0 and encoded.max() <= 1
    return squareform(pdist(encoded))


def test_fingerprints_lie_as_far_apart_as_rdkits_tanimoto_says(monkeypatch):
    from rdkit import Chem, DataStructs
    from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator

    labels = [*ALCOHOLS, *ARENES]
    prints = [GetMorganGenerator(2, fpSize=1024).GetCountFingerprint(Chem.MolFromSmiles(each)) for each in labels]
    unlike = 1 - np.array([DataStructs.BulkTanimotoSimilarity(each, prints) for each in prints])
    monkeypatch.setattr(embedding, "PROPERTIES", "NumAmideBonds")  # the same for all
    monkeypatch.setattr(embedding, "LARGE_LIBRARY", 0)
    monkeypatch.setattr(embedding, "OWN_SHARE", 0.0)
    scale = squareform(distances(labels)) ** 2 / squareform(unlike, checks=False)
    np.testing.assert_allclose(scale, scale[0])


SIZES = {f"L{index}": {"size": index**2, "angle": index % 3} for index in range(40)}


@pytest.mark.parametrize(
    ("labels", "described"),
    [
        ([*ALCOHOLS, *ARENES], {}),
        (list("abcd"), {"smiles": dict(zip("abcd", ALCOHOLS[:3] + ARENES[:1], strict=True))}),
        (list(SIZES), {"descriptors": SIZES}),
    ],
)
def test_a_label_without_an_entry_is_equally_far_from_every_other(labels, described):
    gaps = distances(["none", "air", *labels], **described)
    np.testing.assert_allclose([*gaps[0, 1:], *gaps[1, 2:]], gaps[0, 1])
    assert squareform(gaps[2:, 2:]).min() < 0.8 * gaps[0, 1]


def test_a_blank_descriptor_leaves_a_label_near_those_that_its_others_resemble():
    table = {f"L{index}": {"a": index, "b": index**1.1, "c": index**0.9, "d": index % 2} for index in range(12)}
    gaps = distances(list(table), descriptors=table | {"L1": table["L1"] | {"d": None}})
    assert set(np.argsort(gaps[1])[1:4]) == {0, 2, 3}


@pytest.mark.parametrize("labels", [ALCOHOLS[:2], list("ABCDEFGH"), [1, 2, 3]], ids=["two", "letters", "numbers"])
def test_other_lists_are_plain_categories(labels):
    np.testing.assert_allclose(squareform(distances(labels)), np.sqrt(2))


def test_two_spellings_of_one_molecule_stay_two_labels():
    assert squareform(distances([*ALCOHOLS, "OCCC"])).min() > 0.05


def test_an_untried_reagent_is_predicted_from_those_like_it():
    def gap_between_the_untried(labels):
        good, poor = labels[:4], labels[4:]
        points = [{"reagent": label, "a": a} for label in good[:3] + poor[:3] for a in (0.2, 0.8)]
        definition = define([listed("reagent", labels), real("a")])
        snapshot = measured(definition, lambda point: 10 * (point["reagent"] in good) + point["a"], points)
        high, low = predict(snapshot, [{"reagent": family[3], "a": 0.5} for family in (good, poor)])
        return high["y"].mean - low["y"].mean

    assert gap_between_the_untried(ALCOHOLS + ARENES) > 1
    assert gap_between_the_untried([f"reagent {number}" for number in range(8)]) == pytest.approx(0, abs=1e-6)
