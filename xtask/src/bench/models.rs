//! The command against a statsforecast script, whole process, on the competitions' series.

use anyhow::Result;

use super::competitions::{Group, HOURLY, MONTHLY};
use super::lab::Lab;
use super::process;
use super::table::{Table, Target, count, duration, megabytes};

struct Race {
    group: Group,
    model: &'static str,
    peer_model: &'static str,
    /// The number of series that the peer is timed on.
    sample: usize,
    speedup: f64,
    megabytes: f64,
}

const fn race(group: Group, model: &'static str, sample: usize, speedup: f64) -> Race {
    Race { group, model, peer_model: model, sample, speedup, megabytes: 200.0 }
}

const RACES: [Race; 8] = [
    Race { megabytes: 150.0, ..race(MONTHLY, "AutoETS", 1428, 300.0) },
    race(MONTHLY, "AutoARIMA", 64, 100.0),
    race(MONTHLY, "AutoCES", 140, 100.0),
    race(MONTHLY, "AutoTheta", 476, 20.0),
    race(MONTHLY, "DynamicOptimizedTheta", 1428, 20.0),
    Race { peer_model: "AutoETS", ..race(MONTHLY, "Auto", 1428, 10.0) },
    race(HOURLY, "AutoETS", 24, 50.0),
    race(HOURLY, "MSTL", 64, 50.0),
];

pub(super) fn measure(lab: &Lab) -> Result<String> {
    let peer = lab.peer_name("statsforecast")?;
    let mut speed = Table::new(&["Work", "`fcast`", &peer, "Peer timed on", "Times faster"]);
    let mut memory = Table::new(&["Peak memory", "`fcast`", &format!("{peer}, largest process")]);
    for race in RACES.iter().filter(|race| race.group.is_wanted(lab)) {
        let all = race.group.series(lab);
        let sample = lab.peer_sample(race.sample, all);
        let ours = race.group.run_ours(lab, race.model, process::best_of)?.process;
        let theirs = race.group.run_peer(lab, race.peer_model, sample)?.process;
        let outside_the_call = theirs.wall_seconds - theirs.seconds()?;
        let seconds = outside_the_call + theirs.scaled_seconds(all as f64 / sample as f64)?;

        let mut work = format!("{}, {}", race.model, race.group.name);
        if race.peer_model != race.model {
            work += &format!(", against {}", race.peer_model);
        }
        let timed = if sample == all {
            format!("all {}", count(all))
        } else {
            format!("{} of {}, scaled", count(sample), count(all))
        };
        speed.ratio(
            &[&work, &duration(ours.wall_seconds), &duration(seconds), &timed],
            seconds / ours.wall_seconds,
            Target::AtLeast(race.speedup),
        );
        memory.row(
            &[&work, &megabytes(ours.peak_bytes), &megabytes(theirs.peak_bytes)],
            Target::AtMost(race.megabytes).judge(ours.peak_bytes / 1e6, " MB"),
        );
    }
    Ok(format!("{speed}\n{memory}"))
}
