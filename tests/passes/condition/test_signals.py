import numpy as np
import pytest
from scipy.io import savemat, wavfile

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.vibration.labels import read_labels
from xmi2rel.readers.vibration.signals import read_signal

SAMPLES = [0.5, -0.25, 0.125, 0.0]


def read(path, channel=None):
    return read_signal(path, 8000, channel).samples.tolist()


def text_file(tmp_path, text):
    (tmp_path / "a.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    ("text", "channel"),
    [
        ("0.5\n-0.25\n0.125\n0\n", None),
        ("0.5,-0.25,1.25e-1,0", None),
        ("Rig 4\r\n\r\naccel (g)\r\n0.5\r\n-0.25\r\n0.125\r\n0\r\n".encode("utf-16"), None),
        ("accel\n0,5\n-0,25\n0,125\n0\n", None),
        ('accel\n"0,5"\n"-0,25"\n"0,125"\n"0"\n', None),
        ("t;Drive end\n1;0,5\n2;-0,25\n3;0,125\n4;0\n", "drive_end"),
        ("1 0.5\n2  -0.25\n3 0.125\n4 0\n", "2"),
        ("Rate,8000\nt,a\ns,g\n1,0.5\n2,-0.25\n3,0.125\n4,0\n", "a"),
        ("t,a\nn/a,0.5\n2,-0.25\n3,0.125\n4,0\n", "a"),
        ("1 0,5\n2  -0,25\n3 0,125\n4 0\n", "2"),
        ("when,a\n08:00:01,0.5\n08:00:02,-0.25\n08:00:03,0.125\n08:00:04,0\n", None),
    ],
)
def test_text_signals(tmp_path, text, channel):
    assert read(text_file(tmp_path, text), channel) == SAMPLES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,4\n5,6\n", "several channels: it holds x, y"),
        ("0,5\n1,25\n0,75\n", "decimal comma"),
        ("a\n1\n2\n3\n4\nlost\n5\n", ':6: XR201 "lost"'),
        ("x,y\n1.0,2\n3.0,4\n5.0,lost\n7.0,8\n9.0,1\n", "several channels"),
        ("a\n1\nnan\n3\n", "sample 2 is nan"),
        ("# made up\n1\n#DIV/0!\n3\n4\n", ':3: XR201 "#DIV/0!"'),
        ("a\nb\n", "no row or column"),
        ("\n\n", "empty"),
    ],
)
def test_bad_text_signals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(text_file(tmp_path, text))


@pytest.mark.parametrize(
    ("kind", "scale", "zero"), [("u1", 2**7, 128), ("i2", 2**15, 0), ("i4", 2**31, 0), ("f4", 1, 0)]
)
def test_a_wave_is_the_same_at_any_depth(tmp_path, kind, scale, zero):
    wavfile.write(tmp_path / "a.wav", 8000, (np.array(SAMPLES) * scale + zero).astype(kind))
    assert read(tmp_path / "a.wav") == SAMPLES
    with pytest.raises(InputError, match="8000 Hz by its header"):
        read_signal(tmp_path / "a.wav", 12000)


def test_one_of_several_channels_must_be_chosen(tmp_path):
    both = np.array([np.ones(4), SAMPLES])
    np.save(tmp_path / "rows.npy", both)
    wavfile.write(tmp_path / "stereo.wav", 8000, both.T)
    savemat(tmp_path / "two.mat", {"FE": both[0], "rig": {"DE": both[1]}, "rpm": 1797})
    for name, channel in (("rows.npy", "2"), ("stereo.wav", "2"), ("two.mat", "rig.DE")):
        assert read(tmp_path / name, channel) == SAMPLES
        for wrong in (None, "3"):
            with pytest.raises(InputError, match=r"XR702.*--channel"):
                read(tmp_path / name, wrong)
    savemat(tmp_path / "one.mat", {"DE": both[1][:, None], "rpm": 1797})
    assert read(tmp_path / "one.mat") == SAMPLES


def test_pickles_and_files_cut_short_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array([1.0, None]))
    with pytest.raises(InputError, match="pickled"):
        read(tmp_path / "a.npy")
    samples = np.arange(1000.0)
    np.save(tmp_path / "a.npy", samples)
    wavfile.write(tmp_path / "a.wav", 8000, samples)
    savemat(tmp_path / "a.mat", {"a": samples})
    for path in tmp_path.iterdir():
        whole = path.read_bytes()
        for size in (3, 30, len(whole) - 800):
            path.write_bytes(whole[:size])
            with pytest.raises(InputError, match="XR102"):
                read(path)


def test_labels_name_files_beside_them(tmp_path):
    (tmp_path / "in").mkdir()
    np.save(tmp_path / "in" / "a.npy", np.array([np.ones(4), SAMPLES]))
    text = "State;File;Sample rate Hz;channel\nWorn;in\\a.npy;25,6 kHz;2\nworn;in/a.npy;12000;\n"
    found = [
        (one.state, one.signal.rate_hz, one.signal.samples[0]) for one in read_labels(text_file(tmp_path, text), "1")[0]
    ]
    assert found == [("Worn", 25600, 0.5), ("Worn", 12000, 1)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b.npy,,1", "no state"),
        ("b.npy,x,0", "no sample rate"),
        ("b.npy,x,12.000", "ambiguous"),
        ("b.npy,x,1", "b.npy"),
    ],
)
def test_a_bad_label_has_its_line(tmp_path, row, message):
    with pytest.raises(InputError, match=f"a.csv:2: .*{message}"):
        read_labels(text_file(tmp_path, f"file,state,sample_rate_hz\n{row}\n"))
