"""Writes diagnostics.json: residual tests by statsmodels and SciPy, and with gaps by R."""

import json
import subprocess
from pathlib import Path

import numpy as np
import scipy
import statsmodels
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.stattools import acf, breakvar_heteroskedasticity_test, pacf

noise = np.random.default_rng(1).standard_t(5, 63)
values = (0.2 + (noise[1:] + 0.4 * noise[:-1]) * np.linspace(1, 2, 62)).round(3)
portmanteau = acorr_ljungbox(values, [10], boxpierce=True, model_df=2).iloc[0]
normality = jarque_bera(values)
complete = {
    "values": values.tolist(),
    "acf": acf(values, nlags=10)[1:].tolist(),
    "pacf": pacf(values, nlags=10, method="ywm")[1:].tolist(),
    "ljung_box": [portmanteau.lb_stat, portmanteau.lb_pvalue],
    "box_pierce": [portmanteau.bp_stat, portmanteau.bp_pvalue],
    "jarque_bera": normality[:2],
    "shape": normality[2:],
    "heteroskedasticity": breakvar_heteroskedasticity_test(values - values.mean()),
    "mean_test": scipy.stats.ttest_1samp(values, 0)[:2],
}

IN_R = """
x <- scan("stdin", quiet = TRUE)
x[c(1, 17, 18, 40)] <- NA
test <- function(type) unname(unlist(Box.test(x, 10, type, 2)[c("statistic", "p.value")]))
cat(jsonlite::toJSON(digits = NA, na = "null", list(
  version = R.version.string,
  values = x,
  acf = c(acf(x, 10, plot = FALSE, na.action = na.pass)$acf)[-1],
  pacf = c(pacf(x, 10, plot = FALSE, na.action = na.pass)$acf),
  ljung_box = test("Ljung-Box"),
  box_pierce = test("Box-Pierce")
)))
"""
gaps = subprocess.check_output(["Rscript", "-e", IN_R], input=" ".join(map(str, values)), text=True)
reference = {
    "statsmodels": statsmodels.__version__,
    "scipy": scipy.__version__,
    "complete": complete,
    "gaps": json.loads(gaps),
}
Path(__file__).with_suffix(".json").write_text(json.dumps(reference) + "\n")
