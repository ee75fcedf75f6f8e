//! The keys of a scenario. Their doc comments become the descriptions in `loopgate schema`.

use std::path::PathBuf;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::audit::FindingKind;
use crate::gateway::FaultSettings;
use crate::setting::{JsonLiteral, Number, Text};

#[derive(Deserialize, JsonSchema)]
#[serde(
    deny_unknown_fields,
    expecting = "a scenario, with `plant` and `steps`"
)]
pub struct ScenarioFile {
    #[serde(rename = "version")]
    _version: Option<u32>,
    /// The plant file, relative to this one.
    pub(super) plant: PathBuf,
    pub(super) steps: Vec<StepSettings>,
}

/// The keys of every kind of step side by side, so that a mistake is reported on its own line.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a step, such as {wait_s: 10}")]
#[schemars(rename = "Step")]
pub struct StepSettings {
    /// What the output calls the step.
    pub name: Option<Text>,

    /// Writes points, in this order.
    #[schemars(with = "Option<IndexMap<String, serde_json::Value>>")]
    pub set: Option<IndexMap<Text, JsonLiteral>>,
    /// Forces inputs to values. An input without a value is released.
    #[schemars(with = "Option<IndexMap<String, Option<f64>>>")]
    pub force: Option<IndexMap<Text, Option<Number>>>,
    /// Injects a fault.
    pub fault: Option<FaultSettings>,
    /// Ends every fault.
    pub clear_faults: Option<bool>,
    /// Lets this many simulated seconds pass.
    pub wait_s: Option<f64>,
    /// An expression that must be true: now, `within_s`, or `for_s`.
    pub expect: Option<Text>,
    /// A point that a Modbus master must write.
    pub expect_write: Option<Text>,
    /// A point that a Modbus master must read, or `any`.
    pub expect_poll: Option<Text>,
    /// The audit must have found no mistake of any master.
    pub expect_no_findings: Option<bool>,
    /// Starts a program, with its arguments. {host}, {port} and {url} stand for the server's.
    pub start: Option<Vec<Text>>,
    /// Saves a snapshot of the plant under this name.
    pub save: Option<Text>,
    /// Goes back to the snapshot of this name.
    pub restore: Option<Text>,

    /// How many seconds an expectation may take to be met.
    pub within_s: Option<f64>,
    /// For how many seconds `expect` must be true after every scan.
    pub for_s: Option<f64>,
    /// What `expect_write` must be written as.
    #[schemars(with = "Option<serde_json::Value>")]
    pub value: Option<JsonLiteral>,
    /// Has `wait_s` or `expect` pass in real time, so that a master can take part.
    pub real_time: Option<bool>,
    /// The kinds of finding that `expect_no_findings` lets pass.
    pub except: Option<Vec<FindingKind>>,
}

/// A key that says what a step does, and the other keys that go with it.
pub struct ActionKey {
    pub name: &'static str,
    pub is_given: bool,
    pub options: &'static [&'static str],
}

impl StepSettings {
    pub fn action_keys(&self) -> [ActionKey; 12] {
        let key = |name, is_given, options| ActionKey {
            name,
            is_given,
            options,
        };
        [
            key("set", self.set.is_some(), &[]),
            key("force", self.force.is_some(), &[]),
            key("fault", self.fault.is_some(), &[]),
            key("clear_faults", self.clear_faults == Some(true), &[]),
            key("wait_s", self.wait_s.is_some(), &["real_time"]),
            key(
                "expect",
                self.expect.is_some(),
                &["within_s", "for_s", "real_time"],
            ),
            key(
                "expect_write",
                self.expect_write.is_some(),
                &["value", "within_s"],
            ),
            key("expect_poll", self.expect_poll.is_some(), &["within_s"]),
            key(
                "expect_no_findings",
                self.expect_no_findings == Some(true),
                &["except"],
            ),
            key("start", self.start.is_some(), &[]),
            key("save", self.save.is_some(), &[]),
            key("restore", self.restore.is_some(), &[]),
        ]
    }

    /// The names of the other keys that are given.
    pub fn given_options(&self) -> impl Iterator<Item = &'static str> {
        let options = [
            ("within_s", self.within_s.is_some()),
            ("for_s", self.for_s.is_some()),
            ("value", self.value.is_some()),
            ("real_time", self.real_time.is_some()),
            ("except", self.except.is_some()),
        ];
        options
            .into_iter()
            .filter_map(|(name, is_given)| is_given.then_some(name))
    }
}
