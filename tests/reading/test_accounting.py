"""Every line, column, sheet and variable is used, warned of, or refused."""

import io
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import slitstrip as ss
from slitstrip.reading.geometry import read_points, read_voids

pytestmark = pytest.mark.filterwarnings("error")
TWO = [[2 - 1j, 3.5 + 0.5j], [1 + 1j, -1 + 1j]]
ROWS = "2 -1 3.5 0.5\n1 1 -1 1\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, **variables):
        with open(tmp_path / "input", "wb") as file:
            if callable(content):
                content(file, **variables)
            else:
                file.write(content.encode() if isinstance(content, str) else content)
        return tmp_path / "input"

    return save


def octave(**matrices):
    return "".join(f"# name: {k}\n# type: matrix\n# rows: 1\n{v}\n\n" for k, v in matrices.items())


@pytest.mark.parametrize(
    "text",
    [
        ">> A\nA =\n\n" + ROWS,
        "slits =\n\n 1.0e+03 *\n\n 0.002 -0.001 0.0035 0.0005\n 0.001 0.001 -0.001 0.001",
        "A =\n Common scale factor is 1.0e-01\n 20 - 10i  35 + 5i\n 10 + 10i  -10 + 10i",
        "A =\n Columns 1 through 3\n 2 -1 3.5\n 1 1 -1\n Column 4\n 0.5\n 1",
        "T =\n  2×4 table\n x1 y1 x2 y2\n __ __ ___ __\n\n" + ROWS,
        "[[ 2. -1.j   3.5+0.5j]\n [ 1. +1.j  -1. +1.j ]]",
        "array([[ 2. -1.j ,  3.5+0.5j],\n       [ 1. +1.j , -1. +1.j ]], dtype=complex64)",
        "[((2,-1),(3.5,0.5)),((1,1),(-1,1))]",
        "{{2 - I, 3.5 + 0.5 I}, {1 + I, -1 + I}}",
        "slits = {{{2, -1}, {3.5, 0.5}},\n {{1, 1}, {-1, 1}}};",
        "| x1 | y1 | x2 | y2 |\n|:--|--:|---|---|\n| 2 | -1 | 3.5 | 0.5 |\n| 1 | 1 | -1 | 1 |",
        "(2,-1) (3.5,0.5)\n(1,1) (-1,1)",
        "(2, -1),(3.5, 0.5)\n(1, 1),(-1, 1)",
        "x1,2,1\ny1,-1,1\nx2,3.5,-1\ny2,0.5,1",
        "x1 = [2 1];\ny1 = [-1 1];\nx2 = [3.5 -1];\ny2 = [0.5; 1];",
        octave(plates=ROWS),
    ],
)
def test_what_programs_print(saved, text):
    assert ss.read(saved(text)).slits.tolist() == TWO


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[0. 0. 0. 1.]\n ...\n [9. 0. 9. 1.]]", "line 2: the dots hide"),
        ("array([[0, 0, 0, 1],\n ...,\n [9, 0, 9, 1]])", "line 2: the dots hide"),
        ("0 0 0 1\n...\n9 0 9 1", "line 2: the dots hide"),
        ("-i/2 i/2\n1+i 2+i", "line 1: z1"),
        ("pi/4 0 pi/2 0\n3 1 4 1", "line 1: x1"),
        ("1 mm 0 mm 2 mm 0 mm\n3 1 4 1", "line 1: 8 values"),
        ("Main plate 1+i 2+i\nlid 3+i 4+i\nfin 5+i 6+i", "line 1"),
        ("id,x1,y1,x2,y2\n#1,0,0,1,0", "line 2: this may be a comment"),
        ("name,x1,y1,x2,y2\na,0,0,1,0\nTotals,7,0,9,0", "line 3.*totals"),
        ("x1,y1,x2,y2,note\n0,0,1,0,\n7,0,9,0,Summe:", "line 3.*totals"),
        ("id,x1,y1,x2,y2\n1,0,0,1,0\nAverage,7,0,9,0", "line 3.*totals"),
        ("xmin xmax ymin ymax\n0 1 0.5 0.5", "line 1: these columns"),
        ("Left Right Low High\n0 1 0.5 0.5", "line 1: these columns"),
        ("0 -1\n0.2 0.5\n1 1.2\n2 3", "may be points x, y or the ends"),
        (octave(p=ROWS, q=ROWS), "which variable"),
        (octave(slits=ROWS) + "# name: levels\n# type: double_range\n1 2 1", "double_range"),
        ("A =\n Columns 1 and 2:\n 2 -1\n 1 1\n Columns 3 and 4:\n 3.5 0.5", "blocks of columns"),
    ],
)
def test_what_could_be_misread(saved, text, words):
    with pytest.raises(ss.GeometryError, match=words):
        ss.read(saved(text))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("# xmin xmax ymin ymax\n" + ROWS, "line 1: taken for a title or comment"),
        ("Channel with two plates\n" + ROWS, "line 1: taken for a title"),
        ("x1 y1 x2 y2\n2 .1 3 .1\n4 .2 7 .3\n6 .3 10 .4", "line 4: it is the sum"),
        ('{"slits": [[0, 0, 1, 0]], "bottom": -1, "voids": [[3, 0, 1]]}', "voids, bottom"),
        (octave(slits=ROWS, spare="1 2 3 4"), "not used.*spare"),
        ('[{"name": "Щель", "z1": 0, "z2": 1}]'.encode("cp1251"), "Windows-1252"),
    ],
)
def test_what_is_left_over_is_named(saved, content, words):
    with pytest.warns(UserWarning, match=words):
        ss.read(saved(content))


def test_variables_beside_the_slits(saved):
    beside = {"slits": TWO, "bottom": -2, "top": 3, "delta": [5, 1]}
    for content in (
        lambda file: savemat(file, beside | {"names": np.array(["a", "b"], object)}),
        "slits = [2-i 3.5+0.5i\n1+i -1+i];\nbottom = -2; % low\ntop = 3\ndelta = [5 1]",
        octave(levels="5 1", slits=ROWS, walls="-2 3"),
    ):
        strip = ss.read(saved(content))
        assert (strip.slits.tolist(), strip.walls, strip.levels.tolist()) == (TWO, (-2, 3), [5, 1])
        assert strip.names == (("a", "b") if callable(content) else None)


def test_points_and_voids(saved):
    assert read_points(saved(np.save, arr=[0, 0.5, 1])).tolist() == [0, 0.5, 1]
    assert read_points(saved(np.save, arr=[1j, 2 + 0.5j])).tolist() == [1j, 2 + 0.5j]
    assert read_voids(saved("xpos ypos diameter\n1 -0.3 0.5")).tolist() == [[1 - 0.3j, 0.25]]
    with pytest.raises(ValueError, match="one point or two"):
        read_points(saved(np.save, arr=[0.5, 1]))
    with pytest.raises(ValueError, match="index or x"):
        read_points(saved("1,0.3,0\n2,0.5,0\n3,0.1,0"))


def workbook(sheets, edit=lambda xml: xml):
    book, plain, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for title, rows in sheets.items():
        [*map(book.create_sheet(title).append, rows)]
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name).decode()))
    return edited.getvalue()


def test_sheets_and_formulas(saved):
    def cached(value, kind=""):
        return lambda xml: re.sub(
            r"><f>(.*?)</f><v ?/?>(</v>)?", rf"{kind}><f>\1</f><v>{value}</v>", xml
        )

    formula = {"Slits": [[1, 0.5, 2, "=B1+0.25"]]}
    assert ss.read(saved(workbook(formula, cached(0.75)))).slits[0, 1] == 2 + 0.75j
    with pytest.raises(ss.GeometryError, match="row 1.*recalculated"):
        ss.read(saved(workbook(formula, cached(0))))
    blank = {"a": [[1, 0.5, 2, 0.75], [None, None, '=IF(A2="","",1)']]}
    assert len(ss.read(saved(workbook(blank, cached("", ' t="str"')))).slits) == 1
    with pytest.warns(UserWarning, match="notes"):
        ss.read(saved(workbook({"notes": [["Date", 46023]], "slits": [[0, 0, 1, 0]]})))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
def test_too_many_rows_are_refused_before_they_are_parsed(tmp_path):
    many, row = np.ones((3_000_000, 2), complex), "<row>" + "<c><v>1</v></c>" * 4 + "</row>"
    (tmp_path / "a.csv").write_bytes(b"1,0,2,0\n" * (63 << 17))
    (tmp_path / "b.csv").write_bytes((b"10," * 110 + b"\n") * 199_000)
    (tmp_path / "c.txt").write_bytes(b"1 2i\n" * 3_000_000)
    (tmp_path / "d.json").write_bytes(b"[" + b"[1,0,2,0]," * 3_000_000 + b"[1,0,2,0]]")
    savemat(tmp_path / "e.mat", {"slits": many}, do_compression=True)
    np.savez_compressed(tmp_path / "f.npz", a=many[:, 0], b=many[:, 1])
    sheet = workbook({"a": [[1]]}, lambda xml: re.sub("<row .*</row>", row * 300_000, xml))
    (tmp_path / "g.xlsx").write_bytes(sheet)
    code = """if True:
        import resource, sys, slitstrip, scipy.io
        from slitstrip.reading import source
        source.readings = None  # nothing may get as far as being parsed
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        for path in sys.argv[1:]:
            try:
                slitstrip.read(path)
            except slitstrip.GeometryError as error:
                print(error)
    """
    printed = subprocess.check_output([sys.executable, "-c", code, *tmp_path.iterdir()], text=True)
    assert printed.count("past the limit") == 7
