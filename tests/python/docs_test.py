import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/python-nodes.md",
        "docs/tutorial.md",
        "docs/large-meshes.md",
    ],
)
def test_the_examples_of_the_manual_run(page, script):
    Path("docs").symlink_to(ROOT / "docs")
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    code = {"python": "", "sh": "", "yaml": ""}
    for language, text in blocks:
        if file := re.match(r"# (\w+\.\w+)\n", text):
            Path(file[1]).write_text(text)
        else:
            code[language] += text
    assert code["python"]
    path = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for language in dict.fromkeys(language for language, _ in blocks):
        if language == "python":
            assert script(code["python"]).stderr == ""
        elif language == "sh":
            Path("example.sh").write_text(code["sh"])
            strictly = [ROOT / "tests/support/run_example.sh", "example.sh"]
            subprocess.run(strictly, env=os.environ | path, check=True)


def test_a_failed_build_names_the_packages_that_the_scripts_install():
    setup = ["bash", "-c", 'source tools/scripts/setup.sh; echo "${build_packages[@]}"']
    packages = subprocess.check_output(setup, cwd=ROOT, text=True).split()
    # pip brings the first two, and only drawings need the others.
    needed = set(packages) - {"cmake", "ninja-build", "graphviz", "fonts-dejavu-core"}
    assert needed <= set((ROOT / "pyproject.toml").read_text().split())
