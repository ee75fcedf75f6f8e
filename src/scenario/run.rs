//! Takes a server through a scenario's steps.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::condition::Condition;
use super::load::{Scenario, load};
use super::masters::Masters;
use super::outcome::{ScenarioOutcome, StepOutcome, Verdict};
use super::pace::Pace;
use super::program::{ProgramError, TestedProgram};
use super::step::{Action, Step, Timing, in_seconds};
use crate::Server;
use crate::audit::{AuditQuery, FindingKind};
use crate::gateway::{InputChange, RequestReport, Scheduler, SimulatedPlant};
use crate::server::ClockStopped;
use crate::setting::Number;
use crate::setting::yaml::Report;
use crate::sim::script::RunError;

/// Why a step has failed.
#[derive(Debug, thiserror::Error)]
enum StepError {
    /// The plant or a master has not done what the step says.
    #[error("{0}")]
    Unmet(String),
    #[error("the expression fails: {0}")]
    Expression(#[from] RunError),
    #[error(transparent)]
    Program(#[from] ProgramError),
    #[error(transparent)]
    Clock(#[from] ClockStopped),
}

fn unmet(cause: impl ToString) -> StepError {
    StepError::Unmet(cause.to_string())
}

struct Run {
    /// They are declared first, so that they are stopped before their server is.
    programs: Vec<TestedProgram>,
    masters: Masters,
    server: Server,
    folder: PathBuf,
}

/// `announce` gets where the plant listens, if it does, and `report` each step as it ends.
pub fn run(
    path: &Path,
    announce: impl FnOnce(&Server),
    mut report: impl FnMut(&StepOutcome),
) -> ScenarioOutcome {
    let mut outcome = ScenarioOutcome {
        name: path.display().to_string(),
        error: None,
        steps: Vec::new(),
    };
    let started = load(path).and_then(
        |Scenario {
             plant,
             steps,
             folder,
         }| {
            let server = Server::start(plant)?;
            let masters = Masters::new(server.monitor());
            Ok((
                Run {
                    programs: Vec::new(),
                    masters,
                    server,
                    folder,
                },
                steps,
            ))
        },
    );
    let (mut run, steps) = match started {
        Ok(started) => started,
        Err(error) => {
            outcome.error = Some(error.to_string());
            return outcome;
        }
    };
    announce(&run.server);

    let mut has_failed = false;
    for (
        Step {
            title,
            place,
            action,
        },
        number,
    ) in steps.into_iter().zip(1..)
    {
        let began = Instant::now();
        let verdict = if has_failed {
            Verdict::Skipped
        } else if let Err(error) = run.take_step(action) {
            has_failed = true;
            let Report { file, position, .. } = place.invalid("").into();
            Verdict::Failed(format!("{file}:{}: {error}", position.line))
        } else {
            Verdict::Passed
        };
        let step = StepOutcome {
            number,
            title,
            verdict,
            plant_time: run.now(),
            real_time: began.elapsed(),
        };
        report(&step);
        outcome.steps.push(step);
    }
    outcome
}

impl Run {
    fn now(&self) -> Duration {
        self.server.plant().now()
    }

    fn take_step(&mut self, action: Action) -> Result<(), StepError> {
        if action.upsets_the_plant() {
            self.masters.forget();
        }
        let plant = self.server.plant();
        match action {
            Action::Set(writes) => {
                for (name, value) in writes {
                    let point = plant.point(&name).map_err(unmet)?;
                    let mut report = RequestReport::default();
                    point
                        .write(&value, &mut report)
                        .map_err(|refusal| unmet(format!("it is refused: {}", refusal.reason)))?;
                    plant.journal_write("scenario", point.unit(), &report.written);
                }
            }
            Action::Force(inputs) => force(&plant, &inputs)?,
            Action::Fault(fault) => _ = plant.inject_fault(&fault).map_err(unmet)?,
            Action::ClearFaults => {
                for fault in plant.faults() {
                    plant.remove_fault(fault.id);
                }
            }
            Action::Wait { time, is_real_time } => _ = self.wait(time, is_real_time, |_| false)?,
            Action::Expect {
                condition,
                timing,
                is_real_time,
            } => self.expect(condition, timing, is_real_time)?,
            Action::ExpectWrite {
                point,
                value,
                within,
            } => {
                if !self.wait(within, true, |masters| {
                    masters.take_write(&plant, &point, value.as_ref())
                })? {
                    return Err(unmet(format!(
                        "no master wrote it; {}",
                        self.masters.writes_seen()
                    )));
                }
            }
            Action::ExpectPoll { point, within } => {
                if !self.wait(within, true, |masters| {
                    masters.has_read(&plant, point.as_deref())
                })? {
                    return Err(unmet(format!(
                        "no master read it; {}",
                        self.masters.reads_seen()
                    )));
                }
            }
            Action::ExpectNoFindings { except } => self.expect_no_findings(&plant, &except)?,
            Action::Start(command) => {
                self.programs
                    .push(TestedProgram::start(&command, &self.folder, &self.server)?)
            }
            Action::Save(name) => self.server.save_snapshot(&name).map_err(unmet)?,
            Action::Restore(name) => self.server.restore_snapshot(&name).map_err(unmet)?,
        }
        self.check_scripts()
    }

    /// A plant whose own logic is failing proves nothing.
    fn check_scripts(&self) -> Result<(), StepError> {
        let plant = self.server.plant();
        let mut failures = plant.unit_ids().flat_map(|unit| plant.script_errors(unit));
        match failures.next() {
            Some(failure) => Err(unmet(format!(
                "the plant's own logic is failing: {failure}"
            ))),
            None => Ok(()),
        }
    }

    /// Lets up to `time` pass. Gives whether `is_done` has ended the wait.
    fn wait(
        &mut self,
        time: Duration,
        is_real_time: bool,
        mut is_done: impl FnMut(&mut Masters) -> bool,
    ) -> Result<bool, StepError> {
        let mut pace = Pace::new(self.now(), time, is_real_time);
        loop {
            // A program may do what is expected and then fail, and the step has then been met.
            let programs = self.check_programs();
            self.masters.catch_up();
            if is_done(&mut self.masters) {
                return Ok(true);
            }
            programs?;
            let Some(target) = pace.next_target() else {
                return Ok(false);
            };
            self.server
                .between_scans(move |plant| Scheduler::new(plant).run_to(target, |_| true))?;
        }
    }

    fn check_programs(&mut self) -> Result<(), ProgramError> {
        for program in &mut self.programs {
            program.check()?;
        }
        Ok(())
    }

    /// Looks at once, and then after every scan.
    fn expect(
        &mut self,
        mut condition: Box<Condition>,
        timing: Timing,
        is_real_time: bool,
    ) -> Result<(), StepError> {
        // The step goes on for as long as the condition has this value.
        let (time, goes_on_while) = match timing {
            Timing::Now => (Duration::ZERO, true),
            Timing::Within(time) => (time, false),
            Timing::For(time) => (time, true),
        };
        let start = self.now();
        let mut pace = Pace::new(start, time, is_real_time);
        let mut holds = condition.holds(&self.server.plant())?;
        while holds == goes_on_while
            && let Some(target) = pace.next_target()
        {
            let result;
            (condition, result) = self.server.between_scans(move |plant| {
                let mut result = Ok(goes_on_while);
                Scheduler::new(plant.clone()).run_to(target, |_| {
                    result = condition.holds(&plant);
                    result.as_ref().is_ok_and(|&holds| holds == goes_on_while)
                });
                (condition, result)
            })?;
            holds = result?;
            self.masters.catch_up();
            if holds == goes_on_while {
                self.check_programs()?;
            }
        }
        if holds {
            return Ok(());
        }
        let when = match timing {
            Timing::Now => "it is false".into(),
            Timing::Within(time) => format!("it is still false after {}", in_seconds(time)),
            Timing::For(_) => format!(
                "it is false after {}",
                in_seconds(self.now().saturating_sub(start))
            ),
        };
        Err(unmet(
            format!("{when}; {}", condition.values_seen()).trim_end_matches("; "),
        ))
    }

    fn expect_no_findings(
        &self,
        plant: &SimulatedPlant,
        except: &[FindingKind],
    ) -> Result<(), StepError> {
        let report = self
            .server
            .monitor()
            .audit
            .report(plant, &AuditQuery::default());
        let findings = report
            .findings
            .iter()
            .filter(|finding| !except.contains(&finding.kind));
        let lines: String = findings
            .map(|finding| format!("\n{}: {}", finding.kind, finding.message))
            .collect();
        if lines.is_empty() {
            return Ok(());
        }
        Err(unmet(format!("the audit has found:{lines}")))
    }
}

fn force(plant: &SimulatedPlant, inputs: &[(String, Option<Number>)]) -> Result<(), StepError> {
    for (name, value) in inputs {
        plant
            .input(name, Some(&InputChange::forcing(*value)))
            .map_err(unmet)?;
    }
    Ok(())
}
