"""Each front end words an option in its own way, and no figure or file leaves out what it knows."""

import io
import json
import pickle

import pytest
from helpers import refused

import symrect
from symrect.cli import main
from symrect.messages import Message, Option, for_command_line

TABLE = "id,a,b,weight\n" + "".join(f'{k},{k % 4},{k % 5},"{k + 1},250"\n' for k in range(20))


def test_an_option_stays_data_through_other_messages_and_errors():
    inner = symrect.SymrectError(Message("Use ", Option("columns", (0, 1)), " or ", Option("header", False), "."))
    error = pickle.loads(pickle.dumps(symrect.SymrectError(Message("--a.csv: ", inner))))
    assert str(error) == "--a.csv: Use columns=(0, 1) (--columns 0,1) or header=False (--no-header)."
    assert for_command_line(error) == "--a.csv: Use --columns 0,1 or --no-header."


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        ("from,to,km,toll\na,b,1.5,10\nb,c,2,20\n", "Name one with --value-column."),
        ("from,to,weight\na,b,1.5\nb,c,n/a\n", "'n/a' is not a number"),
        ('from,to,weight\na,b,"1,250"\nb,c,"2,500"\n', "--decimal point or --decimal comma."),
    ],
)
def test_an_export_that_leaves_out_doubtful_values_warns_with_the_cause(rows, advice, tmp_path, capsys):
    (file := tmp_path / "a.csv").write_text(rows)
    with pytest.warns(UserWarning, match="only its pattern was read") as warnings:
        main(["export", str(file), "-p", "1", "--what", "edges", "-o", str(tmp_path / "edges.txt")])
    assert (
        advice in for_command_line(warnings.pop(UserWarning).message) and "edges (pattern)." in capsys.readouterr().err
    )
    with pytest.warns(UserWarning, match="only its pattern was read"):
        symrect.export(symrect.partition(file, 1), tmp_path / "tiles.npz", "tiles")


def test_a_saved_result_remembers_how_its_file_was_read(tmp_path, capsys):
    (file := tmp_path / "a.csv").write_text(TABLE)
    graph = symrect.load(file, columns=["id", "b"], decimal="comma", values="weight")
    result = symrect.partition(graph.arrange(weighted=True), 2)
    symrect.export(result, saved := tmp_path / "a.json")
    for source in (file, io.StringIO(TABLE)):
        assert symrect.load_result(saved, source).loads.tolist() == result.loads.tolist()
    assert main(["partition", str(file), "--result", str(saved), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["loads"] == result.loads.tolist()
    saved.write_text(saved.read_text().replace('"decimal"', '"only_if_present"'))
    with refused("damaged"):
        symrect.load_result(saved, file)


def test_a_saved_result_still_opens_on_another_file_with_the_same_entries(tmp_path):
    result = symrect.partition(symrect.load(io.StringIO(TABLE), columns=["a", "b"]), 2)
    for name in ("a.json", "same.mtx"):
        symrect.export(result, tmp_path / name)
    assert symrect.load_result(tmp_path / "a.json", tmp_path / "same.mtx").loads.tolist() == result.loads.tolist()


def test_a_timings_report_is_for_the_workers_that_were_asked_for(tmp_path):
    outputs = ["-o", str(tmp_path / "a.html"), "-o", str(tmp_path / "a.json")]
    assert main(["measure", "sample:toy", "-p", "3", "--workers", "4", "--budget", "0", *outputs]) == 0
    assert "on 4 workers" in (tmp_path / "a.html").read_text()
    assert json.loads((tmp_path / "a.json").read_text())["workers"] == 4


def test_a_colour_bar_that_is_cut_off_says_so():
    result = symrect.evaluate("sample:toy", [0, 4, 16])

    def labels(**options):
        bar = symrect.plot(result, "heatmap", color="relative", **options).axes[-1]
        return [label.get_text().replace("\n", " ") for label in bar.get_yticklabels()]

    assert not any("or" in text for text in labels())
    assert labels(color_range=(0.5, 2))[0] == "0.5 or less" and labels(color_range=(0.5, 2))[-1] == "2 or more"
