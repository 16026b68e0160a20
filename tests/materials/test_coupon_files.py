import numpy as np
import pytest

from fem import AnalysisWarning, InputError
from materials import Coupon, read_coupon

STRAIN = np.array([0, 0.0005, 0.001, 0.0015, 0.002, 0.01, 0.02, 0.018, -0.01])
STRESS = np.array([0, 100, 200, 300, 400, 410.5, 430.25, 30.25, -420.5])
TRUE = "True strain,True stress (MPa)"


def table(header=TRUE, row="{e:.5f},{s:.2f}", strain=STRAIN, stress=STRESS):
    lines = [row.format(k=k, e=e, s=s) for k, (e, s) in enumerate(zip(strain, stress, strict=True))]
    return "\n".join([header, *lines, ""])


@pytest.fixture
def read(tmp_path):
    def read(text, saved_as="utf-8", **options):
        path = tmp_path / "test.csv"
        path.write_bytes(text.encode(saved_as))
        return read_coupon(path, **options)

    return read


def assert_true_values(coupon):
    assert coupon.strain == pytest.approx(STRAIN, abs=1e-9)
    assert coupon.stress == pytest.approx(STRESS, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        table("e_true,Sigma_true"),
        table().replace(",", "\t").replace("\n", "\r\n"),
        table().replace("\n", "\r"),
        table().replace(",", ";").replace(".", ","),
        table().replace(",", "   "),
        table().replace(",", " ").replace(".", ","),
        table(row='"{e:.5f}"|"{s:.2f}"').replace(".", ",").replace("|", ","),
        table(row="{e:.4E}, {s:.5E},").replace("-", "\u2212"),
        table("# true_strain true_stress", "  {e:.5f}  {s:.2f}"),
        table(
            "Stress-strain test, S355\nDiameter,6,10\n\nTime,TrueStrain,TrueStress\ns,-,MPa\n,,",
            "{k},{e},{s}",
        ),
        table("Sigma true [N/mm²];Clock;Strain rate;True strain", "{s};10:00:0{k};0.001;{e}"),
        table("true strain,true stress\n%,kN/cm2", "{e:.3f},{s:.3f}", 100 * STRAIN, STRESS / 10),
        table(row="{e:.3%},{s}"),
        table(
            "True strain (µε),True stress (kgf/cm^2)",
            '"{e:,.1f}","{s:,.6f}"',
            1e6 * STRAIN,
            STRESS / 0.0980665,
        ),
        table("Eng. strain,Eng. stress,True strain,True stress", "1,2,{e},{s}"),
        table() + "\nMax,0.02,430.25\nEnd of test\n",
        table("Specimen,True strain,True stress", "A,{e},{s}") + "Mean,0.004,161.2\n",
        table().replace("0.01000,410", f"{TRUE}\n# paused\n0.01000,410"),
    ],
)
def test_layouts(read, text):
    assert_true_values(read(text))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932"])
def test_japanese_titles_in_every_encoding(read, encoding):
    header = "引張試験\n時間,真ひずみ（％）,真応力（N/mm2）"
    assert_true_values(read(table(header, "{k},{e},{s}", 100 * STRAIN), encoding))


def test_a_western_code_page_is_not_taken_for_shift_jis(read):
    header = "Déformation vraie (µm/m);Contrainte vraie (N/mm²)"
    assert_true_values(read(table(header, "{e};{s}", 1e6 * STRAIN), "cp1252"))


def test_engineering_values_are_converted(read):
    strain, stress = np.expm1(STRAIN), STRESS * np.exp(-STRAIN)
    assert_true_values(Coupon.from_engineering(strain, stress))
    assert_true_values(read(table("Nominal strain,Nominal stress", "{e},{s}", strain, stress)))
    plain = table("strain,stress", "{e},{s}", strain, stress)
    assert_true_values(read(plain, values="engineering"))
    with pytest.warns(AnalysisWarning, match="values='engineering'"):
        assert read(plain).stress == pytest.approx(stress)
    loads = table("Eng strain,Load (kN)", "{e},{s}", strain, stress * 0.05)
    assert_true_values(read(loads, area=50))


def test_stress_comes_in_the_unit_asked_for(read):
    assert read(table(), unit="Pa").stress == pytest.approx(1e6 * STRESS)


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        (table("", "{s},{e}"), "columns are 0, 1.*strain=", {"strain": 1, "stress": 0}),
        (table("A,B\n-,MPa"), "0: 'A -'.*strain=", {"strain": "A"}),
        (
            table("strain 1,strain 2,stress", "0,{e},{s}"),
            "Several.*strain=",
            {"strain": "strain 2"},
        ),
        (table(strain=100 * STRAIN), "no unit.*strain_unit=", {"strain_unit": "%"}),
        (table("strain (%),stress"), "not look like.*strain_unit=", {"strain_unit": "plain"}),
        (
            table("strain,stress", "{e},{s}", stress=STRESS / 9.80665),
            "steel in kN/cm2 or kgf/mm2.*stress_unit=",
            {"stress_unit": "kgf/mm2"},
        ),
        (table("strain,stress (ksi)"), "said to be in ksi", {"stress_unit": "MPa"}),
    ],
)
def test_doubt_is_named_with_the_argument_that_settles_it(read, text, message, remedy):
    with pytest.raises(InputError, match=message):
        read(text, values="true")
    assert_true_values(read(text, values="true", **remedy))


def test_an_ambiguous_decimal_mark_is_not_guessed(read):
    text = "True strain (micro);True stress (MPa)\n0;0\n500;100\n1,000;200\n9,000;400"
    with pytest.raises(InputError, match="decimal="):
        read(text)
    assert read(text, decimal=".").strain[-1] == pytest.approx(0.009)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        (table("e_true s_true T", "{e} {s} 20").replace("0.01 410", "410"), "Line 7 has 2 numbers"),
        (table().replace("410.50", "4l0.5"), "Line 7 has '4l0.5'"),
        (table().replace("0.00000,", "#DIV/0!,").replace(",0.00\n", ",5\n"), "Line 2"),
        (table().replace("410.50", "1e999"), "Line 7"),
        (table().replace("410.50", "410,50"), "Line 7 has more numbers"),
        (table().replace(".", ","), "2 titles above 4 columns"),
        (table("Strain,Load (kN)"), "area="),
    ],
)
def test_damage_is_named(read, text, message):
    with pytest.raises(InputError, match=f"test.csv.*{message}"):
        read(text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"none\.csv.*cannot be read"):
        read_coupon(tmp_path / "none.csv")


def test_rows_with_a_gap_are_left_out_with_a_warning(read):
    with pytest.warns(AnalysisWarning, match="1 rows with a missing value, from line 7"):
        assert read(table().replace("410.50", "NaN")).stress == pytest.approx(np.delete(STRESS, 5))


def test_workbooks(tmp_path):
    book, path = pytest.importorskip("openpyxl").Workbook(), tmp_path / "test.xlsx"
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Data")
    for row in (["Test 12"], [], [None, "True stress", "True strain"], [None, "MPa", "%"]):
        sheet.append(row)
    for strain, stress in zip(STRAIN, STRESS, strict=True):
        sheet.append([None, stress, strain])
        sheet.cell(sheet.max_row, 3).number_format = "0.00%"
    book.save(path)
    assert_true_values(read_coupon(path))
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="sheet="):
        read_coupon(path)
    assert_true_values(read_coupon(path, sheet="Data"))
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="not a sound xlsx"):
        read_coupon(path)


def test_real_files(shared_data):
    for path in (shared_data / "coupons").glob("*.csv"):
        coupon, expected = read_coupon(path), np.loadtxt(path, delimiter=",", skiprows=1)
        assert np.array_equal(np.c_[coupon.strain, coupon.stress], expected)
