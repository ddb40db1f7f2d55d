"""Each kind on devices that scikit-rf, scipy or a formula made."""

import numpy as np
import pytest
import skrf
from scipy import signal

from support.analyses import kinds, noisy, swept, through, values
from vnabench import analysis
from vnabench.analysis import MatchNetwork, MatchPart
from vnabench.network import (
    InputError,
    Network,
    cascade,
    series_element,
    shunt_element,
    termination,
)

C = 299_792_458
PLACED = {"reflection": termination, "series": series_element, "shunt": shunt_element}


def tuned(f, resonance, inductance, resistance):
    return resistance + 2j * np.pi * inductance * (f - resonance**2 / f)


def close(result, rel=1e-3, **truth):
    assert truth.keys() <= result.figures.keys(), result.caveats
    assert values(result, *truth) == pytest.approx(truth, rel=rel, abs=0)


class TestAntenna:
    F = np.linspace(13e6, 15e6, 201)
    DIPOLE = termination(F, tuned(F, 14e6, 10e-6, 50))
    # VSWR 2 is where X = 50/√2.
    WIDTH = 50 / np.sqrt(2) / (2 * np.pi * 10e-6)

    def test_coverage_and_trimming(self):
        result = analysis.antenna(self.DIPOLE, band=(14e6, 14.35e6))
        upper = self.WIDTH / 2 + np.hypot(self.WIDTH / 2, 14e6)
        close(result, coverage=(upper - 14e6) / 3500, length_change=100 * (14 / 14.175 - 1))
        assert "Shorten it by 1.23 %" in result.summary
        assert "Lengthen" in analysis.antenna(self.DIPOLE, target=13.5e6).summary
        assert "length_change" not in analysis.antenna(self.DIPOLE, target=28e6).figures
        assert "coverage" not in analysis.antenna(self.DIPOLE, band=(14e6, 16e6)).figures

    def test_a_long_feed_line_changes_nothing(self):
        behind = self.DIPOLE.replace(s=self.DIPOLE.s[:, 0, 0] * np.exp(-2j * np.pi * self.F * 8e-6))
        close(analysis.antenna(behind), rel=1e-4, resonance=14e6, bandwidth=self.WIDTH)

    def test_much_noise_makes_no_further_resonances(self):
        result = analysis.antenna(noisy(self.DIPOLE, 0.01))
        assert len(result.tables["resonances"].rows) == 1
        close(result, rel=0.03, resonance=14e6, bandwidth=self.WIDTH)

    def test_a_narrow_sweep_of_a_good_match(self):
        result = analysis.antenna(noisy(swept("antenna", 432e6, 436e6, 101), 1e-4))
        close(result, rel=1e-4, resonance=433.92e6)
        assert "advice" in kinds(result)

    def test_what_lies_beyond_the_sweep_is_left_out(self):
        narrow = analysis.antenna(self.DIPOLE.cropped(13.9e6, 14.6e6))
        assert {"lower_edge", "bandwidth", "upper_edge"} & narrow.figures.keys() == {"upper_edge"}
        beside = analysis.antenna(self.DIPOLE.cropped(14.1e6))
        assert (beside.figures, kinds(beside)) == ({}, {"unsettled"})
        assert "lower frequencies" in beside.caveats[0]


class TestMatch:
    @staticmethod
    def input_impedance(network, z, f):
        for part in reversed(network.parts):
            x = 2 * np.pi * f * part.value * (1j + 1 / (part.q or np.inf))
            own = x if part.kind == "L" else 1 / x
            z = z + own if part.place == "series" else 1 / (1 / z + 1 / own)
        return z

    def test_a_textbook_case(self):
        """The load of example 5.1 in Pozar's Microwave Engineering."""
        result = analysis.match(termination([500e6], 200 - 100j, 100))
        parts = [part for network in result.to_dict()["networks"] for part in network["parts"]]
        names = [(part["place"], part["kind"]) for part in parts]
        assert names == [("series", "L"), ("shunt", "C"), ("series", "C"), ("shunt", "L")]
        expected = [38.98e-9, 0.923e-12, 2.599e-12, 46.14e-9]
        assert [part["value"] for part in parts] == pytest.approx(expected, rel=1e-3, abs=0)

    @pytest.mark.parametrize("q", [None, 40])
    def test_every_network_matches(self, q):
        rng = np.random.default_rng(0)
        for z in 10 ** rng.uniform(0.5, 3, 30) * np.exp(1j * rng.uniform(-1.4, 1.4, 30)):
            result = analysis.match(termination([1e7], z), inductor_q=q, capacitor_q=q and 10 * q)
            if q is None:
                assert len(result.networks) == 2 * int(z.real < 50) + 2 * int((1 / z).real < 0.02)
            assert len(result.networks) >= 2
            for network in result.networks:
                assert self.input_impedance(network, z, 1e7) == pytest.approx(50)
            first, last = (path.gamma for path in result.annotations.paths)
            assert [first[0], last[-1]] == pytest.approx([(z - 50) / (z + 50), 0], abs=1e-9)

    def test_one_part_can_be_enough(self):
        first = analysis.match(termination([1e7], 50 - 30j)).networks[0]
        assert str(first) == "series L 477.5 nH"
        assert analysis.match(termination([1e7], 50)).networks == ()

    def test_the_loss_of_a_coil(self):
        result = analysis.match(termination([1e7], 45 - 250j), inductor_q=50)
        close(result, loss=10 * np.log10(50 / 45))

    def test_standard_values(self):
        part = MatchPart("series", "C", 9.4e-12)
        assert [part.rounded(each).value for each in ("E12", "E24")] == [10e-12, 9.1e-12]

    def test_applied_to_a_trace(self):
        network = MatchNetwork((MatchPart("shunt", "C", 5e-12), MatchPart("series", "L", 2e-8, 30)))
        amplifier = swept("amplifier", 1e6, 900e6, 11)
        media = skrf.media.DefinedGammaZ0(amplifier.to_skrf().frequency)
        coil = media.resistor(2 * np.pi * amplifier.f * 2e-8 / 30) ** media.inductor(2e-8)
        theirs = media.shunt_capacitor(5e-12) ** coil
        np.testing.assert_allclose(network.two_port(amplifier.f).s, theirs.s, atol=1e-9)
        matched = network.apply(amplifier)
        np.testing.assert_allclose(matched.s, (theirs ** amplifier.to_skrf()).s, atol=1e-9)
        turned = amplifier.to_skrf() ** theirs.flipped()
        np.testing.assert_allclose(network.apply(amplifier, 2).s, turned.s, atol=1e-9)
        assert matched.history[-1].operation == "matched"
        forward = amplifier.replace(measured=[[True, False], [True, False]])
        np.testing.assert_allclose(network.apply(forward).s[:, :, 0], matched.s[:, :, 0])
        with pytest.raises(InputError, match="lacks"):
            network.apply(forward, 2)
        assert MatchNetwork.from_dict(network.to_dict()) == network

    @pytest.mark.parametrize(
        "stored", [{}, {"parts": []}, {"parts": [{"place": "series", "kind": "L", "value": -1}]}]
    )
    def test_a_damaged_network(self, stored):
        with pytest.raises(InputError):
            MatchNetwork.from_dict(stored)


class TestPart:
    F = np.linspace(1e6, 200e6, 200)

    @pytest.mark.parametrize("connection", PLACED)
    def test_a_coil_with_skin_effect_at_75_ohms(self, connection):
        jw = 2j * np.pi * self.F
        z = 1 / (1 / (2 * np.sqrt(self.F / 20e6) + jw * 1e-6) + jw * 2e-12)
        result = analysis.part(PLACED[connection](self.F, z, 75), at=20e6)
        assert result.details["connection"] == connection
        assert result.details["circuit"] == "skin-effect coil"
        close(result, reactance=z[19].imag, circuit_resistance=2, circuit_inductance=1e-6)

    @pytest.mark.parametrize(("z", "best"), [(1, "shunt"), (60, "reflection"), (5000, "series")])
    def test_a_resistor_has_no_l_c_or_q(self, z, best):
        result = analysis.part(noisy(termination(self.F, z), 1e-4))
        assert not {"inductance", "capacitance", "q", "self_resonance"} & result.figures.keys()
        assert result.details["best_connection"] == best
        assert ("advice" in kinds(result)) == (best != "reflection")

    def test_the_wrong_connection_is_pointed_out(self):
        choke = swept("choke", 1e6, 30e6)
        assert any("in series" in c for c in analysis.part(choke, connection="shunt").caveats)
        assert any("another port" in c for c in analysis.part(choke, parameter="S11").caveats)


class TestCrystal:
    F = np.linspace(9.99e6, 10.04e6, 1001)
    MOTIONAL = tuned(F, 10e6, 20e-3, 25)
    ADMITTANCE = 1 / MOTIONAL + 2j * np.pi * F * 3e-12

    @pytest.mark.parametrize("connection", PLACED)
    def test_each_connection(self, connection):
        trace = noisy(PLACED[connection](self.F, 1 / self.ADMITTANCE), 1e-4)
        result = analysis.crystal(trace, connection=connection)
        close(result, rel=0.01, resistance=25, inductance=20e-3, holder_capacitance=3e-12)
        assert result.caveats == ()

    def test_a_fixture_of_another_impedance(self):
        padded = through(self.F, 25 / (25 + 1 / self.ADMITTANCE))
        close(analysis.crystal(padded, termination=12.5), resistance=25, inductance=20e-3)

    def test_a_spurious_response_is_left_out(self):
        admittance = self.ADMITTANCE + 1 / tuned(self.F, 10.032e6, 0.5, 400)
        result = analysis.crystal(series_element(self.F, 1 / admittance))
        close(result, inductance=20e-3, resistance=25, rel=0.005)
        close(result, holder_capacitance=3e-12, rel=0.05)
        assert any("spurious response near 10.03" in caveat for caveat in result.caveats)

    @pytest.mark.parametrize(("dwell", "sound"), [(5e-3, True), (100e-6, False), (20e-6, False)])
    def test_a_stepped_sweep_that_does_not_wait(self, dwell, sound):
        """The current's envelope decays at R/2L, and is read at the end of each step."""
        loop, current, s21 = self.MOTIONAL + 100, 0, []
        for z in loop:
            current = 1 / z + (current - 1 / z) * np.exp(-z * dwell / (2 * 20e-3))
            s21.append(100 * current)
        result = analysis.crystal(through(self.F, s21))
        assert any("too fast" in caveat for caveat in result.caveats) != sound


class TestResonator:
    F = np.linspace(99.5e6, 100.5e6, 301)

    @pytest.mark.parametrize("resistance", [10, 50, 400])
    @pytest.mark.parametrize("delay", [0, 200e-9])
    @pytest.mark.parametrize(
        ("connection", "type", "load"),
        [("reflection", "reflection", 50), ("series", "transmission", 100), ("shunt", "notch", 25)],
    )
    def test_each_coupling_behind_a_line(self, connection, type, load, resistance, delay):
        reactance = 1000 * (resistance + load)
        z = tuned(self.F, 100e6, reactance / (2 * np.pi * 100e6), resistance)
        trace = PLACED[connection](self.F, z)
        turned = trace.s * np.exp(-2j * np.pi * self.F * delay)[:, None, None]
        result = analysis.resonator(noisy(trace.replace(s=turned), 1e-5))
        assert (result.details["type"], result.caveats) == (type, ())
        close(result, frequency=100e6, loaded_q=1000)
        # To first order, a delay in front of a peak looks like leakage and a larger circle.
        close(result, rel=3e-3 if delay else 1e-3, unloaded_q=reactance / resistance)

    def test_no_loss_gives_no_unloaded_q(self):
        result = analysis.resonator(series_element(self.F, tuned(self.F, 100e6, 1e-4, 0)))
        assert ("loaded_q" in result.figures, "unloaded_q" in result.figures) == (True, False)


class TestFilter:
    F = np.linspace(0.1e6, 100e6, 1000)

    def response(self, design):
        return through(self.F, 0.9 * signal.freqs(*design, self.F / 1e6)[1])

    @pytest.mark.parametrize("type", ["low", "high"])
    def test_butterworth(self, type):
        result = analysis.filter(self.response(signal.butter(5, 10, type, analog=True)))
        assert result.details["type"] == f"{type}-pass"
        sign = 1 if type == "low" else -1
        at = {db: 10e6 * (10 ** (db / 10) - 1) ** (sign / 10) for db in (3, 6, 60)}
        close(result, cutoff=at[3], shape_factor=(at[60] / at[6]) ** sign)
        close(result, rel=0.01, insertion_loss=0.915, roll_off=30.1)
        assert result.figures["ripple"].value == pytest.approx(0, abs=1e-6)

    @pytest.mark.parametrize(("type", "edges"), [("low", 20), ("high", 20), ("bandpass", (20, 30))])
    @pytest.mark.parametrize("order", [4, 5])
    def test_chebyshev_ripple(self, type, edges, order):
        trace = self.response(signal.cheby1(order, 0.5, edges, type, analog=True))
        close(analysis.filter(noisy(trace, 1e-4)), rel=0.01, ripple=0.5)

    def test_band_stop(self):
        result = analysis.filter(self.response(signal.butter(3, (20, 45), "bandstop", analog=True)))
        assert result.details["type"] == "band-stop"
        close(result, centre=30e6, bandwidth=25e6, shape_factor=10 / (10**0.6 - 1) ** (1 / 6))

    def test_the_delay_of_one_pole_in_a_band(self):
        result = analysis.filter(self.response(([10], [1, 10])), band=(1e6, 5e6))
        at = {mhz: 1 / (2 * np.pi * 10e6 * (1 + (mhz / 10) ** 2)) for mhz in (1, 3, 5)}
        close(result, group_delay=at[3], delay_variation=at[1] - at[5])
        close(result, ripple=10 * np.log10(1.25 / 1.01))

    def test_noise_hides_60_db(self):
        result = analysis.filter(noisy(swept("filter", 50e6, 1500e6), 1e-3))
        assert "shape_factor" not in result.figures
        assert any("noise is above" in caveat for caveat in result.caveats)

    def test_a_roll_off_between_other_levels_has_another_name(self):
        result = analysis.filter(self.response(([10], [1, 10])))
        assert "roll_off" not in result.figures
        close(result, rel=0.01, early_roll_off=10 / np.log2(np.sqrt(99 / 9)))

    def test_a_lossy_cable_is_no_low_pass(self):
        result = analysis.filter(through(self.F, 10 ** (-np.sqrt(self.F / 1e6) / 20)))
        assert (result.figures, kinds(result)) == ({}, {"wrong-device"})


class TestCable:
    F = np.linspace(1e6, 300e6, 601)

    def line(self, length, impedance=50, db_per_metre=0.1, causal=False):
        """The loss is that at 100 MHz."""
        alpha = db_per_metre / 8.685889 * np.sqrt(self.F / 100e6)
        gamma = alpha * (1 + 1j * causal) + 2j * np.pi * self.F / (0.8 * C)
        frequency = skrf.Frequency.from_f(self.F, unit="Hz")
        media = skrf.media.DefinedGammaZ0(frequency, z0_port=50, z0=impedance, gamma=gamma)
        return Network(self.F, media.line(length, "m").s)

    @pytest.mark.parametrize("impedance", [50, 75, 300])
    @pytest.mark.parametrize("length", [0.4, 3, 30])
    @pytest.mark.parametrize("end", ["open", "short", "port 2"])
    def test_a_uniform_line(self, end, length, impedance):
        trace = self.line(length, impedance)
        if end != "port 2":
            trace = cascade(trace, termination(self.F, np.inf if end == "open" else 0))
        result = analysis.cable(trace, length=length, at=100e6)
        close(result, velocity_factor=0.8, impedance=impedance, loss_per_100m=10)
        assert (result.caveats, result.details.get("far_end", "port 2")) == ((), end)
        for curve in result.annotations.derived:
            np.testing.assert_allclose(
                curve.values, 0.1 * length * np.sqrt(self.F / 1e8), rtol=1e-3
            )

    def test_a_long_cable_with_the_phase_of_its_skin_effect(self):
        trace = cascade(self.line(80, 75, 0.12, causal=True), termination(self.F, np.inf))
        result = analysis.cable(noisy(trace, 3e-4), velocity_factor=0.8, at=100e6)
        close(result, rel=0.005, length=80, impedance=75, loss=9.6)
        assert result.caveats == ()

    @pytest.mark.parametrize("end", [np.inf, 50])
    def test_the_distance_to_a_fault(self, end):
        pinch = shunt_element(self.F, 150)
        trace = cascade(self.line(7), pinch, self.line(13), termination(self.F, end))
        result = analysis.cable(noisy(trace, 3e-4), velocity_factor=0.8)
        close(result, fault_distance=7)
        if end == 50:
            assert not {"loss", "length", "delay"} & result.figures.keys()
        else:
            close(result, length=20)

    def test_a_length_that_cannot_be(self):
        result = analysis.cable(self.line(3), length=10)
        assert "velocity_factor" not in result.figures
        assert "above 1" in result.caveats[0]


class TestMisleadingTraces:
    F = np.linspace(1e6, 100e6, 401)

    def notch(self, low, high, slope_db=0):
        s21 = signal.freqs(*signal.butter(1, [low, high], "bandstop", analog=True), self.F / 1e6)[1]
        return s21 * 10 ** (-slope_db * self.F / 100e6 / 20)

    def notes(self, s21):
        return " ".join(analysis.filter(through(self.F, s21)).caveats)

    def test_a_notch_on_a_slope_is_not_silently_wider_or_a_low_pass(self):
        assert "advice" not in kinds(analysis.filter(through(self.F, self.notch(40, 42))))
        assert "read too large" in self.notes(self.notch(40, 42, 4))
        assert "may not be a low-pass" in self.notes(self.notch(40, 42, 7))

    def test_a_second_notch_is_mentioned(self):
        assert "further stop bands" in self.notes(self.notch(40, 45) * self.notch(70, 75))

    @pytest.mark.parametrize(
        ("length", "db_per_100m", "warned"),
        [(15, 16, True), (21, 16, True), (25, 7, True), (10, 16, False), (10, 28, False)],
    )
    def test_a_cable_beyond_the_reach_of_the_sweep(self, length, db_per_100m, warned):
        # A NanoVNA's usual sweep reaches 11 m.
        f = np.linspace(50e3, 900e6, 101)
        per_metre = db_per_100m / 868.6 * np.sqrt(f / 100e6) + 2j * np.pi * f / (0.66 * C)
        result = analysis.cable(Network(f, np.exp(-2 * per_metre * length)), velocity_factor=0.66)
        assert ("unresolved" in kinds(result)) == warned
        if not warned:
            close(result, length=length)
