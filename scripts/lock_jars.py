"""Rewrite the lists of Neo4j's jars. For maintainers: it needs Maven, which users do not."""

import hashlib
import subprocess
import tempfile
from pathlib import Path

Root = tuple[str, str, str]

GDS_PARTS = ["proc", "proc-sysinfo", "opengds-extension", "open-model-catalog"]
LOCKS: dict[str, list[Root]] = {
    "cdsma/localdb/jars.lock": [
        ("org.neo4j", "neo4j", "5.26.30"),
        *[("org.neo4j.gds", part, "2.13.9") for part in [*GDS_PARTS, "open-write-services"]],
        ("org.neo4j.client", "neo4j-browser", "5.24.0"),
    ],
    "tests/labs/neo4j_2026/jars.lock": [
        ("org.neo4j", "neo4j", "2026.01.4"),
        *[("org.neo4j.gds", part, "2.26.0") for part in GDS_PARTS],
    ],
}


def resolve(roots: list[Root]) -> list[str]:
    """Return Maven's lines: group:artifact:jar[:classifier]:version:scope:path."""
    dependencies = "".join(
        f"<dependency><groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version></dependency>"
        for group, name, version in roots
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(
            "<project><modelVersion>4.0.0</modelVersion><groupId>cdsma</groupId><artifactId>lock</artifactId>"
            f"<version>1</version><dependencies>{dependencies}</dependencies></project>"
        )
        options = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename=true", "-DoutputFile=jars.txt"]
        subprocess.run(["mvn", "-B", "-q", "dependency:list", *options], cwd=folder, check=True)
        return [line.strip() for line in Path(folder, "jars.txt").read_text().splitlines() if ":jar:" in line]


def lock_line(resolved: str) -> str:
    group, artifact, _, *classifier, version, _, path = resolved.split(" -- ")[0].split(":")
    digest = hashlib.sha256(Path(path).read_bytes()).hexdigest()
    return f"{':'.join([group, artifact, version, *classifier])} {digest}\n"


if __name__ == "__main__":
    for lock, roots in LOCKS.items():
        (Path(__file__).parents[1] / lock).write_text("".join(sorted(map(lock_line, resolve(roots)))))
