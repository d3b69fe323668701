"""What a release pickled still opens, and predicts what it did before and after an update."""

import json
import pickle
from pathlib import Path

import pytest
from fcast import StatsForecast
from released import Panel, cases

SAVED = Path(__file__).parent / "saved"
PICKLES = sorted(SAVED.glob("*/*.pkl"))
CASES = cases()


def close_to(cell):
    # The last digit of a logarithm may differ between platforms.
    return pytest.approx(cell, rel=1e-10, abs=1e-10) if isinstance(cell, float) else cell


def test_every_case_has_a_pickle():
    assert {path.stem for path in PICKLES} == set(CASES)


# Failures, fallbacks and ignored regressors are among the cases, and each is warned of.
@pytest.mark.filterwarnings("ignore::fcast.ForecastWarning")
@pytest.mark.parametrize("pickled_again", [False, True])
@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_pickle_predicts_as_it_did(path, pickled_again):
    case = CASES[path.stem]
    loaded = (
        StatsForecast.load(path) if isinstance(case, Panel) else pickle.loads(path.read_bytes())
    )
    if pickled_again:
        loaded = pickle.loads(pickle.dumps(loaded))
    answers, recorded = case.answers(loaded), json.loads(path.with_suffix(".json").read_text())
    assert list(answers) == list(recorded)
    for name, cells in recorded.items():
        assert answers[name] == [close_to(cell) for cell in cells], name
