//! The gain of SIMD and the ETS kernel's distance from the processor's limit, from benches/kernels.

use std::fs;

use anyhow::{Context, Result};
use serde_json::Value;

use super::lab::Lab;
use super::table::{Table, Target, duration, figure, times};
use crate::shell;

pub(super) fn measure(lab: &Lab) -> Result<String> {
    let results = lab.file("criterion");
    let mut cargo = shell::cargo();
    cargo.args(["bench", "--locked", "--package=kernel-benches", "--", "/scalar$|/best$|^limit/"]);
    shell::run(cargo.env("CRITERION_HOME", &results).stdout(std::io::stderr()))?;
    let seconds = |name: &str| -> Result<f64> {
        let file = results.join(name.replace('/', "_")).join("new/estimates.json");
        let text = fs::read_to_string(file).with_context(|| format!("{name} was not measured"))?;
        let median = serde_json::from_str::<Value>(&text)?["median"]["point_estimate"].as_f64();
        Ok(median.with_context(|| format!("{name} has no median"))? * 1e-9)
    };

    let mut table = Table::new(&["AutoETS on eight series", "SIMD", "Scalar", "Times faster"]);
    for group in ["yearly", "monthly", "hourly"] {
        let [best, scalar] = ["best", "scalar"].map(|path| seconds(&format!("fit/{group}/{path}")));
        table.race(group, best?, scalar?, Target::None);
    }
    let [step, limit, cycle] = ["step/best", "limit/arithmetic", "limit/cycle"].map(seconds);
    let (step, limit, cycle) = (step?, limit?, cycle?);
    Ok(format!(
        "{table}\nOne time step of the kernel, forward and backward for all lanes, takes {} ({} cycles).\n\
         Its divisions and multiplications alone take {} ({} cycles), so it runs at {} that limit.\n",
        duration(step),
        figure(step / cycle),
        duration(limit),
        figure(limit / cycle),
        times(step / limit),
    ))
}
