# SPDX-License-Identifier: GPL-2.0-only
"""Each way to install, as the manual gives it, from a clone, until data crosses the ports."""

import hashlib
import shutil

import pytest

from harness import manual
from harness.runs import Vm
from test_tools import CROSS
from vm import guest, host, kernel, machines, options, packages, sources, stock

MODULES = ["sc26c562", "sc26c92", "sc26c92_card", "sc26c92_sccnxp"]
ABSENT = "test ! -e /dev/ttySC0\n"
UDEV = "/usr/lib/systemd/systemd-udevd --daemon; udevadm trigger --action=add; udevadm settle\n"
DATA_CROSSES = f"{CROSS} cross 38400 1024"


def shell(script, cwd, **variables):
    return host.run("sh", "-ec", script, cwd=cwd, env=variables)


def shown(words):
    return manual.block("install", words)


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """A repository of the checkout as it is now, committed or not"""
    packages.install("git")
    folder = tmp_path_factory.mktemp("origin")
    shell("git init -q; git add -A; git -c user.name=test -c user.email= commit -qm checkout",
          host.ROOT, GIT_DIR=str(folder / ".git"), GIT_WORK_TREE=str(host.ROOT))
    return f"file://{folder}/.git"


def clone(url, folder):
    host.run("git", "clone", "-q", url, folder)
    return folder


def installed(root):
    return sorted(path.name.partition(".")[0] for path in root.rglob("sc26c*.ko*"))


def test_modules_install_cross_compiles_and_the_modalias_loads_it(vm, url, tmp_path):
    target = guest.kernel(options.parse(vm.words))
    rootfs = tmp_path / "rootfs"
    with target.tree() as tree:
        shell(shown("git clone"), tmp_path, URL=url, KERNEL=str(tree), ROOTFS=str(rootfs))
    assert installed(rootfs) == MODULES
    assert shell("git status --porcelain", tmp_path / "sc26c92") == ""
    vm.run(ABSENT + shown("modalias") + DATA_CROSSES, "--driver", "none", "--root", rootfs)


@pytest.mark.slow
def test_the_makefile_takes_the_variables_of_yoctos_module_class(vm, url, tmp_path):
    target = guest.kernel(options.parse(vm.words))
    with target.tree() as tree:
        make = (f"make KERNEL_SRC={tree.parent} O={tree} ARCH=arm64 "
                f"CROSS_COMPILE={machines.DEFAULT.cross_compile}")
        shell(f"{make}; {make} DEPMOD=echo MODLIB={tmp_path}/image modules_install",
              clone(url, tmp_path / "git"))
    assert installed(tmp_path / "image") == MODULES
    vm.run(f"{ABSENT}insmod $(find /host/image -name sc26c92.ko)\n{DATA_CROSSES}",
           "--driver", "none", "--copy", tmp_path / "image")


def test_the_yocto_recipe_has_the_checksum_of_the_licence():
    checksum = hashlib.md5((host.ROOT / "LICENSE").read_bytes()).hexdigest()
    assert f"md5={checksum}" in (host.ROOT / "Documentation/install.rst").read_text()


@pytest.fixture(scope="module")
def deb(url, tmp_path_factory):
    checkout = clone(url, tmp_path_factory.mktemp("deb"))
    shell(shown("make deb"), checkout)
    assert shell("git status --porcelain", checkout) == ""
    return next(checkout.glob("build/*.deb"))


def test_the_package_has_every_source_and_names_every_module(deb, tmp_path):
    host.run("dpkg-deb", "--extract", deb, tmp_path)
    source = next(tmp_path.glob("usr/src/sc26c92-*"))
    assert {str(path.relative_to(source)): path.read_bytes() for path in source.rglob("*")
            if path.is_file() and path.name != "dkms.conf"} == sources.contents(sources.driver())
    names = host.run("bash", "-c", '. ./dkms.conf; echo "${BUILT_MODULE_NAME[@]}"', cwd=source)
    assert sorted(names.split()) == MODULES
    assert [rules.name for rules in tmp_path.rglob("udev/rules.d/*")] == ["60-sc26c92-dkms.rules"]


@pytest.mark.slow
def test_lintian_finds_nothing(deb):
    packages.install("lintian")
    assert host.run("lintian", "--pedantic", "--display-info", deb) == ""


def boot_with_udev(root, tmp_path):
    shutil.copytree(root.modules, tmp_path / "rootfs/usr/lib/modules" / root.modules.name,
                    ignore=shutil.ignore_patterns("build", "source"))
    run = Vm().run(f"uname -r; {ABSENT}{UDEV}{DATA_CROSSES}", "--image", root.image,
                   "--driver", "none", "--root", tmp_path / "rootfs", "--package", "udev",
                   "--timeout", 150)
    assert run.stdout.split()[0] == root.modules.name


@pytest.mark.slow
@pytest.mark.parametrize("suite", ["bookworm", "trixie"])
def test_dkms_builds_it_for_debians_kernel_and_udev_loads_it(deb, suite, tmp_path):
    with stock.root(suite) as root:
        shutil.copytree(deb.parent, root.path / "build")
        said = root.run(shown("dpkg --install"))
        assert said.splitlines()[-1].endswith(": installed"), said
        assert installed(root.modules) == MODULES
        boot_with_udev(root, tmp_path)

        root.run(shown("dpkg --purge"))
        assert installed(root.path) == []
        assert root.run("dkms status") == ""


@pytest.mark.slow
def test_plain_make_installs_it_for_the_running_debian_kernel(url, tmp_path):
    with stock.root("trixie") as root:
        clone(url, root.path / "sc26c92")
        root.run("cd sc26c92\n" + shown("depmod"))
        boot_with_udev(root, tmp_path)


def test_install_in_tree_adds_the_driver_once(url, tmp_path):
    serial = "drivers/tty/serial"
    tree = tmp_path / "linux"
    shutil.copytree(kernel.source() / serial, tree / serial)
    shell(2 * shown("install-in-tree"), clone(url, tmp_path / "git"), KERNEL=str(tree))
    assert (tree / serial / "sc26c92/sc26c92.c").exists()
    assert (tree / "Documentation/devicetree/bindings/serial/nxp,sc26c92.yaml").exists()
    for name, entry in [("Kconfig", "sc26c92/Kconfig"), ("Kconfig", "sc26c562/Kconfig"),
                        ("Makefile", "$(CONFIG_SERIAL_SC26C92)"),
                        ("Makefile", "$(CONFIG_SERIAL_SC26C562)")]:
        assert (tree / serial / name).read_text().count(entry) == 1


def test_data_crosses_on_a_kernel_with_the_driver_built_in(vm):
    vm.run(f"test ! -e /sys/module/sc26c92/initstate\n{DATA_CROSSES}", "--built-in")
