"""How flags are taken and told of, and the shims themselves. As a script, it rewrites the manual's tables of flags."""
import os
import re
import shutil
from pathlib import Path

import pytest

from reading import CHECKOUT, PHYLO, sh, text

MANUAL = CHECKOUT / "docs" / "pipelines.md"
PROGRAMS = {"iqtree": "IQ-TREE", "raxml-ng": "RAxML-NG", "raxml": "RAxML 8", "fasttree": "FastTree"}
HEADS = {"Translated": "what it does here", "Accepted": "why it has no effect", "Refused": "what it asks for"}


def manual():
    """With its last section made anew from each dialect's help, which is made from the table that it parses by."""
    lines = [text(MANUAL).split("\n## Flags\n")[0], "## Flags"]
    for dialect, program in PROGRAMS.items():
        lines.append(f"\n### {program}")
        for line in sh(f"'{PHYLO}' as {dialect} -h 2>&1").stdout.splitlines():
            if line[:-1] in HEADS:
                lines.append(f"\n| {line[:-1].lower()} | {HEADS[line[:-1]]} |\n|---|---|")
            elif line.startswith("  "):
                lines.append("| `{}` | {} |".format(*re.split(" {2,}", line.strip())))
    return "\n".join(lines) + "\n"


def test_the_manual_has_every_flag():
    assert text(MANUAL) == manual(), "Run this file as a script."


@pytest.mark.parametrize("line, status, named", [
    ("iqtree -s dna.fasta -lmap 100", 2, "-lmap"),
    ("iqtree -s dna.fasta -st NT2AA", 2, "-st NT2AA"),
    ("iqtree -s aa.fasta -m LG+CF4", 2, "CF4"),
    ("iqtree -s dna.fasta --never-heard-of", 2, "--never-heard-of"),
    ("iqtree -s dna.fasta -B many", 2, "-B many"),
    ("iqtree -s absent.fasta", 2, "absent.fasta"),
    ("raxml-ng --msa dna.fasta --model parts --brlen other", 1, "--brlen other"),
    ("raxml-ng --msa dna.fasta", 1, "--model"),
    ("raxmlHPC -s dna.fasta -m GTRGAMMA -n T -f v", 255, "-f v"),
    ("raxmlHPC -s dna.fasta -m GTRGAMMA -n T -q parts -M", 255, "-M"),
    ("FastTree -nt -noml dna.fasta", 1, "-noml"),
    ("FastTree -nt dna.nwk", 1, "dna.nwk"),
])
def test_an_error_has_the_programs_status_and_names_its_cause(line, status, named):
    errors = sh(line, status).stderr
    assert named in errors.split("ERROR: ")[1] and "Phylo Compute" in errors
    assert not [name for name in os.listdir() if re.search("tree", name, re.I)]


def test_the_log_tells_of_every_flag_and_of_who_ran():
    assert sh("iqtree -s dna.fasta -m JC -m HKY -ninit 2 -zw -quiet -pre run").stdout == ""
    log = text("run.log")
    for said in "-m JC: overridden", "-m HKY: `--model`", "-ninit 2: accepted", "-zw had no effect", "--model HKY+F":
        assert said in log
    for report in log, text("run.iqtree"):
        assert "Phylo Compute" in report.splitlines()[0] and "Cite Phylo Compute" in report


def test_our_commands_give_our_spelling():
    errors = sh("phylo search -s dna.fasta -m GTR -B 1000 -nt 2", status=2).stderr
    assert re.findall(r"For (\S+) of IQ-TREE, write (\S+)\.", errors) == [
        ("-s", "--msa"), ("-m", "--model"), ("-B", "--ultrafast"), ("-nt", "--threads")]


def test_shims_replace_only_shims_and_work_through_links():
    sh("phylo shims 'my shims' && phylo shims 'my shims' && ln -s 'my shims/iqtree3' iqtree-omp")
    assert "version 3" in sh("./iqtree-omp --version").stdout
    Path("my shims/FastTree").write_text("the user's own")
    assert "FastTree" in sh("phylo shims 'my shims'", status=2).stderr
    assert text("my shims/FastTree") == "the user's own"


def test_shims_start_a_phylo_whose_path_has_spaces():
    def link_or_copy(source, target):
        try:
            os.link(source, target)
        except OSError:
            shutil.copy2(source, target)

    shutil.copytree(Path(PHYLO).resolve().parent, "it's here", copy_function=link_or_copy)
    assert sh("\"it's here/phylo\" shims bin > /dev/null && bin/FastTree -nt dna.fasta").stdout.endswith(";\n")
    shutil.rmtree("it's here")


if __name__ == "__main__":
    MANUAL.write_text(manual())
