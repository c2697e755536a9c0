"""What every command does with its arguments and its output, in a process of its own."""

import os
import subprocess
import sys


def xlsolv(folder, *arguments):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}  # what Windows gives a pipe
    command = [sys.executable, "-m", "xlsolv", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")


def test_a_file_name_is_no_pattern_and_redirected_output_is_utf_8(tmp_path):
    (tmp_path / "Łódź2.xlsx").write_bytes(b"another workbook")
    done = xlsolv(tmp_path, "run", "Łódź[2].xlsx")
    assert done.returncode == 2 and done.stderr.startswith("Łódź[2].xlsx doesn't exist.")


def test_eval_keeps_every_letter(tmp_path):
    (tmp_path / "p.csv").write_text(
        "id,entry_age,elapsed,term,sum_insured,product\nŁódź θ,40,2,10,1000,term\n", encoding="utf-8"
    )
    done = xlsolv(tmp_path, "eval", "NORBERG_SHARES", "p.csv", "example")
    assert "\nŁódź θ," in done.stdout, done.stderr
