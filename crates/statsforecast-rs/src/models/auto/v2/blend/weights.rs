//! Fits the members and weighs them by their errors.

use super::pattern::Pattern;
use super::plan::Plan;
use crate::history::Scale;
use crate::model::combination::{Member, normalise};
use crate::models::auto::members::{self, left_out};
use crate::models::auto::v2::prepared::Prepared;
use crate::models::auto::v2::reach::Reach;
use crate::models::auto::v2::trial::{Forecasts, Trial};
use crate::numeric::ridge::dot;
use crate::{Fit, Horizon};

/// A member loses weight once its squared errors are this many times the best one's.
const TOLERATED: f64 = 3.0;
/// A member with less than this share of the best one's weight is not worth keeping.
const LEAST_SHARE: f64 = 0.01;

/// The members that are worth keeping, and their combined forecasts from the trial's origins.
/// One that fails gets a note instead.
pub(super) fn weigh(
    plan: &Plan,
    prepared: &Prepared,
    scale: Scale,
    trial: &Trial,
    notes: &mut Vec<String>,
) -> (Vec<Member>, Forecasts) {
    let mut fits = Vec::new();
    for model in &plan.models {
        match model.fit(&prepared.clean) {
            Ok(fit) => fits.push(fit),
            Err(error) => notes.push(left_out(model, &error)),
        }
    }
    drop_runaways(&mut fits, &prepared.clean);
    let scaled = scale.apply_to(&prepared.clean);
    let mut members: Vec<_> = fits.into_iter().map(|fit| Member { weight: 1.0, fit }).collect();
    let rolled: Vec<_> = members.iter().map(|member| roll(member, &scaled, scale, trial)).collect();
    let losses = trial.losses(usize::MAX, &rolled, &scaled, &prepared.is_usual);
    // Errors in the sample flatter flexible models, so only a large difference counts.
    let tolerated = TOLERATED * losses.iter().copied().fold(f64::INFINITY, f64::min);
    for (member, loss) in members.iter_mut().zip(losses).filter(|(_, loss)| *loss > tolerated) {
        member.weight = (tolerated / loss).powi(2);
    }
    let losses = trial.losses(1, &rolled, &scaled, &prepared.is_usual);
    let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
    for (member, loss) in members.iter_mut().zip(losses).filter(|(_, loss)| *loss > least) {
        member.weight *= (least / loss).sqrt();
    }
    if let Some(pattern) = &plan.pattern {
        favour(pattern, &mut members);
    }
    let heaviest = members.iter().fold(0.0, |most: f64, member| most.max(member.weight));
    let is_kept = |(member, _): &(Member, Forecasts)| member.weight >= LEAST_SHARE * heaviest;
    let (mut members, rolled): (Vec<_>, Vec<_>) =
        members.into_iter().zip(rolled).filter(is_kept).unzip();
    normalise(&mut members);
    let mut combined = trial.filled(0.0);
    for (member, forecasts) in members.iter().zip(rolled) {
        for (sum, forecast) in combined.iter_mut().flatten().zip(forecasts.into_iter().flatten()) {
            *sum += member.weight * forecast;
        }
    }
    (members, combined)
}

/// Leaves out fits whose forecasts soon go far beyond the history, unless all do.
fn drop_runaways(fits: &mut Vec<Fit>, values: &[f64]) {
    let (reach, steps) = (Reach::of(values), values.len().min(24));
    let stays = |fit: &Fit| {
        fit.predict(Horizon::new(steps).with_distributions(false)).is_ok_and(|forecast| {
            forecast.points().iter().enumerate().all(|(step, &point)| reach.is_near(point, step))
        })
    };
    let staying: Vec<_> = fits.iter().filter(|fit| stays(fit)).cloned().collect();
    if !staying.is_empty() {
        *fits = staying;
    }
}

/// A member's forecasts from the trial's origins. An error several steps ahead is the sum of the
/// one-step errors in between, each as far as it persists, so no fit has to be run again.
fn roll(member: &Member, scaled: &[f64], scale: Scale, trial: &Trial) -> Forecasts {
    let fitted = member.fit.fitted_values();
    let errors: Vec<_> =
        scaled.iter().zip(fitted).map(|(value, fitted)| value - scale.apply(fitted)).collect();
    let longest = trial.steps.last().copied().unwrap_or(1);
    let mut persistence = members::response(std::slice::from_ref(member), longest);
    persistence.reverse();
    trial.map(|origin, step| {
        let missed = dot(&errors[origin + 1..=origin + step], &persistence[longest - step..]);
        scaled[origin + step] - missed
    })
}

/// Gives the members that follow a season a share of the weight of at least its reliability. Errors
/// over a few steps cannot see to that, since a level that moves quickly tracks a slow season.
fn favour(pattern: &Pattern, members: &mut [Member]) {
    let shown: Vec<_> = members.iter().map(|member| pattern.shown_by(&member.fit)).collect();
    let most = shown.iter().copied().fold(0.0, f64::max);
    let follows = |index: usize| shown[index] > 0.5 * most;
    let total = |side: bool| -> f64 {
        let each = members.iter().enumerate();
        each.filter(|&(index, _)| follows(index) == side).map(|(_, member)| member.weight).sum()
    };
    let (with, without) = (total(true), total(false));
    if with > 0.0 && with < pattern.reliability * (with + without) {
        for (index, member) in members.iter_mut().enumerate() {
            member.weight *= if follows(index) {
                pattern.reliability / with
            } else {
                (1.0 - pattern.reliability) / without
            };
        }
    }
}
