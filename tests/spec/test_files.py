import pytest

from tercet import InputError
from tercet.spec.files import atomic_open, load_module, write_text


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_behind(tmp_path):
    path = tmp_path / "kept.txt"
    write_text(path, "old")
    with pytest.raises(RuntimeError), atomic_open(path) as stream:
        stream.write("half")
        raise RuntimeError
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "cause"), [(".", "folder"), ("no/such.txt", "No such file")])
def test_a_path_that_cannot_be_written_says_why(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_text(tmp_path / name, "text")


@pytest.mark.parametrize(
    ("source", "cause"),
    [("a = 1\nb = (\n", "line 2: SyntaxError"), ("\n\n1 / 0\n", "line 3: ZeroDivisionError")],
)
def test_a_broken_module_is_reported_with_its_line(tmp_path, source, cause):
    (tmp_path / "user.py").write_text(source)
    with pytest.raises(InputError, match=cause):
        load_module(tmp_path / "user.py")


def test_a_module_may_have_a_byte_order_mark_and_import_its_neighbour(tmp_path):
    (tmp_path / "beside_it.py").write_text("value = 3")
    (tmp_path / "user.py").write_text("from beside_it import value", encoding="utf-8-sig")
    assert load_module(tmp_path / "user.py").value == 3
