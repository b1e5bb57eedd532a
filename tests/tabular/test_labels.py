import pytest

from telescope_app.tabular import LabelTable, TableError, read_labels
from tests.tabular.builders import column, define, read, refusal

PPH3, PCY3 = "c1ccc(cc1)P(c1ccccc1)c1ccccc1", "C1CCC(CC1)P(C1CCCCC1)C1CCCCC1"


def labelled(*values, **fields):
    return define({"name": "x", "type": "categorical", "values": [*values, "other"], **fields})


@pytest.mark.parametrize(
    ("label", "cell"),
    [(PPH3, PCY3), (PCY3, PPH3), ("c1ccncc1", "C1CCNCC1"), ("Cc1ccccc1", "cc1ccccc1"), ("CO", "Co"), ("Co", "CO")],
)
def test_case_has_meaning_in_a_smiles(label, cell):
    assert "is not one of" in refusal(f"x,yield\n{cell},1\n", labelled(label))
    assert column(read(f"x,yield\n {label} ,1\n", labelled(label)), "x") == [label]


@pytest.mark.parametrize("label", ["XPhos", "Cs2CO3", "CsF", "PBS", "P1", "P1-L1", "Pd(OAc)2", "No", "Boc", "KI"])
def test_case_has_none_in_a_name(label):
    assert column(read(f"x,yield\n{label.lower()},1\n{label.upper()},2\n", labelled(label)), "x") == [label] * 2


def test_a_label_may_be_given_by_any_spelling_of_its_structure():
    definition = labelled("PPh3", "PCy3", smiles={"PPh3": PPH3, "PCy3": PCY3, "other": "CO"})
    kekule = "P(C1=CC=CC=C1)(C1=CC=CC=C1)C1=CC=CC=C1"
    table = read(f"x,yield\npph3,1\n{PPH3},1\n{kekule},1\n{PCY3},1\nOC,1\n", definition)
    assert column(table, "x") == ["PPh3", "PPh3", "PPh3", "PCy3", "other"]
    assert "is not one of" in refusal("x,yield\nCCO,1\n", definition)


def test_a_structure_may_have_dative_bonds():
    definition = labelled("Pd-A", smiles={"Pd-A": "N->[Pt](<-N)(Cl)Cl", "other": "CO"})
    assert column(read("x,yield\nCl[Pt](Cl)(<-N)<-N,1\n", definition), "x") == ["Pd-A"]


def test_a_library_loses_only_its_text_and_its_constant_columns():
    table = read_labels("Library\nname,CAS,smiles,size,charge\na,50-00-0,C=O,1,0\nnone,,,NaN,0\nb,64-17-5,CCO,2,0\n")
    assert (table.values, table.smiles) == (["a", "none", "b"], {"a": "C=O", "b": "CCO"})
    assert table.descriptors == {"a": {"size": 1}, "b": {"size": 2}}
    assert [warning.split(": ")[-1] for warning in table.warnings[1:]] == ["'CAS'.", "'charge'."]
    assert read_labels("none,\nMeOH,CO") == LabelTable(["none", "MeOH"], {"MeOH": "CO"})
    assert read_labels("name,CAS\nMeOH,67-56-1").values == ["MeOH"]
    assert read_labels("solvent\n1,4-dioxane\nTHF\nDMF").values == ["1,4-dioxane", "THF", "DMF"]


def test_a_pasted_table_gives_labels_structures_and_descriptors():
    table = read_labels(f"Ligand\tcone angle\tSMILES\tpKa\nPPh3\t145\t{PPH3}\t2,73\nPCy3, new\t170\t{PCY3}\t9,7\n")
    assert table == LabelTable(
        ["PPh3", "PCy3, new"],
        {"PPh3": PPH3, "PCy3, new": PCY3},
        {"PPh3": {"cone angle": 145, "pKa": 2.73}, "PCy3, new": {"cone angle": 170, "pKa": 9.7}},
    )
    assert read_labels("MeOH,CO\nEtOH,CCO") == LabelTable(["MeOH", "EtOH"], {"MeOH": "CO", "EtOH": "CCO"}, {})
    assert read_labels("smiles\nCO") == LabelTable(["CO"], {"CO": "CO"}, {})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,size\na,1\nb,big", "Row 3, column 'size'"),
        ("name,size\na,1\na,2", "Row 3 needs a label of its own"),
        ("a,1\nb,2", "Row 1 must give each column a title"),
        ("name,size\na,1,5", "more cells"),
        (" ", "empty"),
    ],
)
def test_a_faulty_pasted_table_is_refused_with_its_place(text, cause):
    with pytest.raises(TableError, match=cause):
        read_labels(text)
