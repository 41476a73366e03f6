"""No control character from a file reaches the terminal."""

import json
import logging
import unicodedata
from pathlib import Path

import click
import pytest
from hypothesis import given
from hypothesis import strategies as st

import drmsim
from drmsim.base.controls import without_controls
from drmsim.cli.streams import guarded_streams

ODD = "\x1b]0;title\x07\x9b2J\x08"


def controls(text):
    return {c for c in text if unicodedata.category(c) == "Cc"} - {"\n", "\t"}


@given(st.text(st.characters(max_codepoint=0x17F)))
def test_only_control_characters_are_changed(text):
    assert not controls(without_controls(text))
    assert controls(text) or without_controls(text) == text


def test_names_and_headers_are_clean_in_python_too():
    rows = ["\x1b[31mred\x1b[0m,3,1,x", f"b{ODD},4,1,x", "c,1\x012,1,x"]
    Path("stars.csv").write_text("\n".join([f"name,dist,L (Lsun),{ODD}", *rows]), "utf-8")
    reading = drmsim.read_catalog("stars.csv")
    assert reading.stars.name.tolist() == ["red", "b?]0;title??2J?"]
    assert not controls("".join(reading.unused_columns))
    assert "1?2" in reading.skipped[0]["reason"]


@pytest.mark.parametrize(
    ("command", "file", "text", "word"),
    [
        ("catalog", "a.json", json.dumps([{"name": f"odd{ODD}", "d": 3, "L (Lsun)": 1}]), "odd?"),
        ("catalog", "a.json", json.dumps({f"odd{ODD}": 1}), "odd?"),
        ("precompute", "a.yaml", f"extends: hwo_6m\n{json.dumps('odd' + ODD)}: 1", "odd?"),
        ("precompute", "a.yaml", "extends: hwo_6m\nname: \x1b[2J", "line 2: has the control"),
        ("import", "a.json", json.dumps({"modules": {"OpticalSystem": f"odd{ODD}"}}), "a.json"),
    ],
    ids=["cell", "JSON key", "YAML escape", "YAML byte", "script"],
)
def test_commands_print_none(cli, command, file, text, word):
    Path(file).write_text(text, "utf-8")
    outcome = cli(command, file)
    assert word in outcome.out + outcome.err
    assert not controls(outcome.out + outcome.err)


def test_errors_warnings_and_both_streams_are_guarded(caplog, capsys):
    logging.getLogger("drmsim").warning("in %s", ODD)
    with guarded_streams():
        click.echo(ODD)
        click.echo(ODD, err=True)
    for text in (str(drmsim.InputError(ODD)), caplog.messages[0], *capsys.readouterr()):
        assert "title" in text
        assert not controls(text)
