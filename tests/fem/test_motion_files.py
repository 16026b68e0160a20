import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem import AnalysisWarning, InputError, read_record
from fem.motion_files import MAX_BYTES

VALUES = [0.0, 0.125, -0.25, 0.5, -0.0625, 0.03125]
PEER_TOP = "PEER STRONG MOTION RECORD\nNOWHERE, 090\nACCELERATION TIME SERIES IN UNITS OF G\n"
PEER_BODY = "  .0000E+00  .1250E+00 -.2500E+00  .5000E+00 -.6250E-01\n  .3125E-01\n"
PEER = PEER_TOP + "NPTS=      6, DT=   .0200 SEC,\n" + PEER_BODY
KNET = """Origin Time       2001/02/03 04:05:00
Lat.              35.000
Long.             135.000
Depth. (km)       10
Mag.              5.0
Station Code      XYZH01
Station Lat.      35.1000
Station Long.     135.1000
Station Height(m) -100
Record Time       2001/02/03 04:05:15
Sampling Freq(Hz) 10Hz
Duration Time(s)  1
Dir.              4
Scale Factor      2000(gal)/8000
Max. Acc. (gal)   2.000
Last Correction   2001/02/03 04:05:00
Memo.
     100      104       92      104      100      100      100      100
     101       99
"""


def table(header="time,acc (g)\n", row="{t},{a}", end="\n", comma=False):
    rows = [row.format(k=k, t=k / 50, ms=20 * k, a=a) for k, a in enumerate(VALUES)]
    body = end.join(rows) + end
    return header + (body.replace(".", ",") if comma else body)


@pytest.fixture
def read(tmp_path):
    def reader(text, *arguments, encoding="utf-8", **options):
        (tmp_path / "record").write_bytes(text.encode(encoding))
        return read_record(tmp_path / "record", *arguments, **options)

    return reader


@pytest.mark.parametrize(
    ("name", "count", "dt", "peak", "unit"),
    [
        ("elcentro_chopra.csv", 1560, 0.02, -0.31882, "g"),
        ("RSN6_IMPVALL.I_I-ELC180-hor1.AT2", 5372, 0.01, -0.2807955, "g"),
        ("NIS090.AT2", 4096, 0.01, -0.502749, "g"),
        ("AOM0170806140843.NS", 11500, 0.01, -20.557, "gal"),
        ("test_motion_dt0p01.txt", 4684, 0.01, -1.41, "m/s2"),
    ],
)
def test_real_records(shared_data, name, count, dt, peak, unit):
    motion = read_record(shared_data / "records" / name, unit if name.endswith("txt") else None)
    assert (len(motion.values), motion.dt, motion.unit) == (count, dt, unit)
    assert motion.peak == pytest.approx(peak, rel=3e-5)


@pytest.mark.parametrize(
    "text",
    [
        PEER,
        PEER_TOP + "6    0.0200    NPTS, DT\n" + PEER_BODY,
        PEER.replace(" -", "-").replace("E+", "D+").replace("E-", "D-"),
        PEER_TOP + "NPTS= 6, DT= .02 SEC\n" + table("", "{t} {a}"),
        table(),
        table(end="\r"),
        table(end=",,\r\n") + ",,\r\n",
        table("Station 7, PGA 490 gal\n\nTime [s];Acc [g]\n", "{t};{a}", comma=True),
        table("t\tacc_g\n", "{t}\t{a}", comma=True),
        table('"t","a (g)"\n', '"{t}","{a}"', comma=True),
        table("# units: g\n", "  {t:.3e}   {a:.5E}").replace("-", "−") + "# end\n",
        table(",time,acc (g)\n", "{k},{t},{a}"),
        table("acc (g),time\n", "{a},{t}"),
        table("time (ms), acc (g)\n", "{ms}, {a}"),
        table("dt = 0.02 s\nacc (g)\n", "{a}", comma=True),
        table("Unit,g\ndt,0.02\n"),
        table("Sampling rate: 50 Hz\nUnit: G\n", "{a}"),
        table("acceleration in g\n6 0.02\n", "{a}"),
    ],
)
def test_one_record_in_many_forms(read, text):
    motion = read(text)
    assert (motion.values.tolist(), motion.dt, motion.unit) == (VALUES, 0.02, "g")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    motion = read(table("durée,accélération (m/s²)\n"), encoding=encoding)
    assert (motion.values.tolist(), motion.unit) == (VALUES, "m/s2")


def test_knet_counts_are_scaled_and_lose_their_offset(read):
    motion = read(KNET)
    assert motion.values.tolist() == [0, 1, -2, 1, 0, 0, 0, 0, 0.25, -0.25]
    assert (motion.dt, motion.unit) == (0.1, "gal")
    with pytest.warns(AnalysisWarning, match="peak of 3 gal"):
        read(KNET.replace("2.000", "3.000"))


def test_unit_converts_a_stated_one_and_supplies_a_missing_one(read):
    assert read(PEER, "gal").peak == pytest.approx(490.3325)
    bare = read(table("", "{a}"), "gal", dt=0.005)
    assert (bare.peak, bare.dt, bare.unit) == (0.5, 0.005, "gal")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(""), "no clear unit. Pass unit="),
        (table("a (g)\n", "{a}"), "no clear time step. Pass dt="),
        (table("n,a (g)\n", "{k},{a}"), "no clear time step"),
        (table("t,a (0.001 g)\n"), "multiple of a unit"),
        (table("t,a (%g)\n"), "multiple of a unit"),
        (table("t,velocity (cm/s)\n"), "velocities"),
        (PEER.replace("ACCELERATION", "VELOCITY").replace("OF G", "OF CM/S"), "velocities"),
        (PEER.replace("6,", "7,"), "announces 7 values, but the file holds 6"),
        (PEER + " .1000E+00\n", "announces 6 values, but the file holds 7"),
        (PEER[:-5], "Line 6 ends inside a number"),
        (KNET[:-10], "announces 10 values, but the file holds 9"),
        (KNET.replace("/8000", "/0"), "scale factor"),
        (KNET.replace("Memo.\n", ""), "17 lines"),
        (table("g\n7 0.02\n", "{a}"), "announces 7"),
        (table("dt=0.01, g\n"), "times rise by 0.02"),
        (table().replace("0.06,0.5\n", ""), "line 5 is 0.04 after"),
        (table().replace("0.5", "nan"), "Line 5 has 'nan'"),
        (table().replace("0.0,0.0", "0.0,#N/A"), "Line 2 has '#N/A'"),
        (table().replace("0.0,0.0", "#DIV/0!,0.0"), "Line 2 has '#DIV/0!'"),
        (table().replace("0.0,0.0", "0.0,O.0"), "Line 2 has 'O.0'"),
        (table().replace("0.5", ""), "Line 5 has 1 numbers"),
        (table(row="{t},{a},{a}"), "3 columns"),
        ("\n".join(str(k / 50) for k in range(20)), "like time"),
        ("", "empty"),
        ("only words\nhere", "No line of numbers"),
        ("PK\3\4\0\0", "not a text file"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"record: .*{message}"):
        read(text)


def test_a_step_that_contradicts_the_file_is_refused(read):
    with pytest.raises(InputError, match="Leave dt out"):
        read(PEER, dt=0.01)


def test_missing_and_oversized_files_are_refused(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="no such file"):
            read_record(path)
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 32 MB"):
        read_record(tmp_path / "huge")


@pytest.mark.parametrize("filler", ["1", " ", ",", '"', "\r", "dt ", "1 ", "(1", "1,"])
def test_long_runs_of_one_thing_do_not_stall_the_patterns(read, filler):
    with pytest.raises(InputError):
        read(f"a{filler * 50_000}x\n" * 3)


_PIECES = [b"", b"\n", b",", b";", b" ", b"-", b".", b'"', b"0", b"9" * 400, b"e999", b"\xff", b"#"]
_EDITS = st.tuples(st.integers(0, 700), st.integers(0, 30), st.sampled_from(_PIECES) | st.binary())


@settings(max_examples=300)
@given(
    st.sampled_from([PEER, KNET, table(), table("g\n6 0.02\n", "{a}")]),
    st.lists(_EDITS, max_size=4),
)
def test_mutated_files_give_a_motion_or_our_own_error(tmp_path_factory, text, edits):
    data, path = text.encode(), tmp_path_factory.getbasetemp() / "mutated"
    for place, cut, piece in edits:
        place %= len(data) + 1
        data = data[:place] + piece + data[place + cut :]
    path.write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AnalysisWarning)
        try:
            motion = read_record(path, "g")
        except InputError as error:
            assert str(path) in str(error)
        else:
            assert np.isfinite(motion.values).all() and 0 < motion.dt < np.inf
