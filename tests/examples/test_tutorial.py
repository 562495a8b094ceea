import re
import shlex
import shutil
from pathlib import Path

from support.pages import text_of

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_the_tutorial_works_as_written(flow, command, tmp_path):
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    (case,) = re.findall(r"```yaml\n(.*?)```", tutorial, re.S)
    (tmp_path / "infill.yaml").write_text(case, encoding="utf-8")
    for line in "".join(re.findall(r"```sh\n(.*?)```", tutorial, re.S)).splitlines():
        program, *arguments = shlex.split(line)
        if "what-if" in line:
            shutil.copy(tmp_path / "infill-run" / "plan.yaml", tmp_path / arguments[-1])
        ending = command(*arguments)
        assert (program, ending.status) == ("wellwright", 0), f"{line}\n{ending.err}"

    assert (tmp_path / "case-run" / "report.html").is_file()
    report = text_of((tmp_path / "infill-run" / "report.html").read_text(encoding="utf-8"))
    assert "All hold" in report
    assert re.search("maximum field water injection rate binds|injection capacity", report)
    assert "Flow confirms the plan" in report
