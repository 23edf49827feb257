"""BLT files and Debian's tally sheets."""

import pytest

NAMES = '"Amber"\n"Birch"\n"Cedar"\n"Trees"\n'
TALLY = "Sheet\n  Option 1--->: Amber\n/ Option 2-->: Birch\n|/ Option 3->: None of these\n"


def test_blt_with_ids_ties_gaps_and_a_withdrawal(read, orders):
    text = "4 1 # seats\n-4\n(b1) 2 4 1=3 2 0\n(b2) 1 - 2 0\n1 4 0\n0\n"
    text += '"Amber"\n"Birch"\n"Cedar"\n"Dune"\n"Trees"'
    result = read(text, "ballots.txt")
    assert orders(result) == ["Amber=Cedar>Birch", "Amber=Cedar>Birch", "Birch"]
    assert (list(result.ids), list(result.lines)) == (["b1", "b1", "b2"], [3, 3, 4])
    assert (result.feature_names, result.question) == (["Amber", "Birch", "Cedar"], "Trees")
    assert (result.layout, result.n_dropped) == ("blt", 1)
    assert "'Dune'" in result.notes[0]["message"]
    assert orders(read(text, overvotes="skip")) == ["Birch"] * 3


@pytest.mark.parametrize(
    "names",
    [
        '"Amber" "Birch" "Cedar" "Trees"',
        "Amber\nBirch\nCedar\nTrees\n",
        '"Amber" "Green"\n"Birch" "Red"\n"Cedar" ""\n"Trees"\n',
    ],
)
def test_ways_to_write_the_names(read, orders, names):
    assert orders(read(f"3 1\n1 3 1 2 0\n0\n{names}")) == ["Cedar>Amber>Birch"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"3 1\n1 1 0\n2 7 1 0\n0\n{NAMES}", "Line 3: There is no candidate 7"),
        (f"3 1\n1 1 0\n2 2 1\n0\n{NAMES}", "Line 3: '2 2 1' is not a count followed by"),
        (f"3 1\n{'9' * 16} 1 0\n0\n{NAMES}", "Line 2: '9999"),
        (f"3 1\n-5\n1 1 0\n0\n{NAMES}", "A withdrawn candidate is not among"),
        ("3 1\n1 1 2 0\n4 2 0\n1 3 ", "cut short"),
    ],
)
def test_bad_blt(refusal, text, message):
    assert message in refusal(text)


def test_blt_is_never_read_as_a_table_by_mistake(refusal):
    text = f"3 1\n5 1 2 0\n4 2 0\n0\n{NAMES}"
    assert refusal(text, layout="orderings") == "A BLT file takes no `layout`. Leave it out."


def test_csv_form_saved_again_by_a_spreadsheet(read, orders):
    text = '"2";"1";""\n"2";"2";"1"\n" Candidate 1 ";"Ash; A";"x"\nCandidate 2;Elm;y\n"Trees";;\n'
    assert orders(read(text)) == ["Elm>Ash; A"] * 2


def test_fractional_counts_are_weights(read):
    assert list(read(f"3 1\n0.5 1 0\n2 2 0\n0\n{NAMES}").sample_weight) == [0.5, 2]


def test_tally_sheet(read, refusal, orders):
    result = read(TALLY + "V: 2-1\t ann  Ann A\nV: 11A  bo\n")
    assert orders(result) == ["None of these>Amber", "Amber=Birch>None of these"]
    assert (list(result.ids), result.layout) == (["ann", "bo"], "debian")
    assert refusal(TALLY + "V: 123 a\nV: 12 b\n").startswith("Line 6: '12' is not a rank")


def test_the_limit_on_cells_covers_ballots(read, refusal):
    names = "".join(f'"c{candidate}"\n' for candidate in range(25_000))
    text = "25000 1\n" + "1 1 0\n" * 10_000 + f"1 2 0\n0\n{names}"
    message = refusal(text)
    assert "limit of 250,000,000 cells" in message
    assert "use `sparse=True`, which gives 10,001 rankings" in message
    ranks = read(text, sparse=True).data
    assert (ranks.shape, ranks.nnz) == ((10_001, 25_000), 10_001)
    assert ranks[-2:, :3].toarray().tolist() == [[1, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize(
    ("ballots", "expected"),
    [
        ("(a) 1 3 2 0\n(b) 1 1 0", ["Cedar>Birch", "Amber"]),  # OpenSTV
        ("(a) 1 3 2 0\n(b c) 2 0", ["Amber>Cedar>Birch", "Birch"]),  # droop
        ("[nick a b c] [tie c b a]\n[droop meek]\n1 c a=b 0", ["Cedar>Amber=Birch"]),
        ("[nick a b c]\n[withdrawn a]\n1 a c b 0", ["Cedar>Birch"]),
        ("/* two\nlines */ 1 2 1 0 # one", ["Birch>Amber"]),
    ],
)
def test_blt_as_droop_and_openstv_write_it(read, orders, ballots, expected):
    assert orders(read(f"3 1\n{ballots}\n0\n{NAMES}")) == expected


@pytest.mark.parametrize(
    "names",
    [
        '"A #1" "B"\n"C" # or "D"\n"Trees"\n"A source"',
        "A #1\nB\nC\nTrees",
        "# ALTERNATIVE NAME 1: A #1\n# ALTERNATIVE NAME 2: B\n# ALTERNATIVE NAME 3: C\nTrees",
    ],
)
def test_blt_names_beside_comments(read, names):
    result = read(f"3 1\n1 3 1 2 0\n0\n{names}\n")
    assert (result.feature_names, result.question) == (["A #1", "B", "C"], "Trees")
