# SPDX-License-Identifier: GPL-2.0-only
"""Fetches from any Debian suite and architecture, through an apt state of our own."""

import contextlib
import os
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import cache, host, packages

KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
MIRROR_VARIABLE = "SC26C92_MIRROR"
LISTS_MAX_AGE = 6 * 3600


def mirror() -> str:
    if MIRROR_VARIABLE in os.environ:
        return os.environ[MIRROR_VARIABLE]
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI) $(RELEASE)"]
    # Before the machine's first "apt-get update", only the suite's name tells.
    targets = host.run(*query, "Label: Debian") + host.run(*query, "--no-release-info")
    for target in targets.splitlines():
        uri, _, suite = target.partition(" ")
        if suite in ("bookworm", "trixie", "forky", "sid", "oldstable", "stable", "testing",
                     "unstable"):
            return uri
    raise host.Error(f"apt knows no Debian mirror; set {MIRROR_VARIABLE} to the address of one")


@dataclass(frozen=True)
class Suite:
    name: str
    architecture: str = "arm64"

    @contextlib.contextmanager
    def _apt(self, kind: str = "deb") -> Iterator[list[str]]:
        """Yield the options that point apt at this suite, with fresh lists."""
        packages.install(*packages.ARCHIVE)
        name = f"{self.name}-{self.architecture}-{kind}"
        state = cache.DIR / "apt" / name
        with cache.lock(f"apt-{name}"):
            for folder in ("lists/partial", "archives/partial", "empty"):
                (state / folder).mkdir(parents=True, exist_ok=True)
            (state / "status").touch()
            sources = state / "sources.list"
            # Backports depend on packages of their base.
            suites = sorted({self.name, self.name.removesuffix("-backports")})
            cache.write(sources, "".join(f"{kind} [signed-by={KEYRING}] {mirror()} {suite} main\n"
                                         for suite in suites).encode())
            (state / "apt.conf").write_text(f"""
                #clear APT::Update::Pre-Invoke;
                #clear APT::Update::Post-Invoke;
                #clear APT::Update::Post-Invoke-Success;
                #clear APT::Architectures;
                APT::Architecture "{self.architecture}";
                APT::Architectures {{ "{self.architecture}"; }};
                APT::Default-Release "";
                APT::Install-Recommends "false";
                APT::Sandbox::User "root";
                Acquire::Languages "none";
                Acquire::Retries "3";
                Dir::State "{state}";
                Dir::State::status "{state}/status";
                Dir::Cache "{state}";
                Dir::Cache::pkgcache "pkgcache.bin";
                Dir::Etc::SourceList "{sources}";
                Dir::Etc::SourceParts "{state}/empty";
                Dir::Etc::Preferences "{state}/status";
                Dir::Etc::PreferencesParts "{state}/empty";
            """)
            options = ["-c", str(state / "apt.conf")]
            stamp = state / "updated"
            oldest = max(time.time() - LISTS_MAX_AGE, sources.stat().st_mtime)
            if not stamp.exists() or stamp.stat().st_mtime < oldest:
                host.run("apt-get", *options, "update", "--error-on=any")
                stamp.touch()
            yield options

    def names(self, prefix: str) -> list[str]:
        with self._apt() as options:
            return host.run("apt-cache", *options, "pkgnames", prefix).split()

    def closure(self, *names: str) -> set[str]:
        """Return the packages with all that they depend on."""
        with self._apt() as options:
            plan = host.run("apt-get", *options, "--simulate", "install", *names)
        return {line.split()[1] for line in plan.splitlines() if line.startswith("Inst ")}

    def unpack(self, folder: Path, *names: str) -> None:
        """Unpack the files of binary packages. None of their scripts is run."""
        with tempfile.TemporaryDirectory(dir=cache.DIR) as debs:
            with self._apt() as options:
                host.run("apt-get", *options, "download", *names, cwd=Path(debs))
            for deb in sorted(Path(debs).iterdir()):
                host.run("dpkg-deb", "--extract", deb, folder)

    def unpack_source(self, folder: Path, name: str) -> None:
        """Unpack the upstream part of a source package."""
        with tempfile.TemporaryDirectory(dir=cache.DIR) as files:
            with self._apt("deb-src") as options:
                host.run("apt-get", *options, "source", "--tar-only", "--only-source",
                         name, cwd=Path(files))
            tarball = next(path for path in Path(files).glob("*.orig.tar.*")
                           if path.suffix != ".asc")
            untar(tarball, folder)


def untar(tarball: Path, folder: Path, *options: str) -> None:
    host.run("tar", "--extract", "--file", tarball, "--directory", folder,
             "--strip-components=1", "--no-same-owner", *options, env={"XZ_OPT": "-T0"})


BOOKWORM = Suite("bookworm")
TRIXIE = Suite("trixie")
TRIXIE_BACKPORTS = Suite("trixie-backports")
