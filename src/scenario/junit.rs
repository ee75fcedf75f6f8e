//! Writes outcomes as JUnit XML: a suite for each scenario, and a case for each step.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, Event};

use super::outcome::{ScenarioOutcome, StepOutcome, Verdict};
use crate::setting::{Unprintable, printable};

type XmlWriter = Writer<Vec<u8>>;

pub fn junit_report(outcomes: &[ScenarioOutcome]) -> io::Result<Vec<u8>> {
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer
        .create_element("testsuites")
        .write_inner_content(|writer| {
            for outcome in outcomes {
                write_suite(writer, outcome)?;
            }
            Ok(())
        })?;
    let mut xml = writer.into_inner();
    xml.push(b'\n');
    Ok(xml)
}

/// XML cannot hold control characters, even as escapes.
fn text(text: &str) -> String {
    printable(text, Unprintable::Blank)
}

fn write_suite(writer: &mut XmlWriter, outcome: &ScenarioOutcome) -> io::Result<()> {
    let name = text(&outcome.name);
    let count = |is_counted: fn(&Verdict) -> bool| {
        outcome
            .steps
            .iter()
            .filter(|step| is_counted(&step.verdict))
            .count()
    };
    let errors = usize::from(outcome.error.is_some());
    let counts = [
        ("tests", outcome.steps.len() + errors),
        (
            "failures",
            count(|verdict| matches!(verdict, Verdict::Failed(_))),
        ),
        ("errors", errors),
        (
            "skipped",
            count(|verdict| matches!(verdict, Verdict::Skipped)),
        ),
    ]
    .map(|(key, count)| (key, count.to_string()));
    writer
        .create_element("testsuite")
        .with_attribute(("name", name.as_str()))
        .with_attributes(counts.iter().map(|(key, count)| (*key, count.as_str())))
        .write_inner_content(|writer| {
            if let Some(error) = &outcome.error {
                writer
                    .create_element("testcase")
                    .with_attributes([("classname", name.as_str()), ("name", "load and start")])
                    .write_inner_content(|writer| write_message(writer, "error", error))?;
            }
            for step in &outcome.steps {
                write_case(writer, &name, step)?;
            }
            Ok(())
        })?;
    Ok(())
}

fn write_case(writer: &mut XmlWriter, suite: &str, step: &StepOutcome) -> io::Result<()> {
    let name = format!("{}. {}", step.number, text(&step.title));
    let time = format!("{:.3}", step.real_time.as_secs_f64());
    let case = writer.create_element("testcase").with_attributes([
        ("classname", suite),
        ("name", &name),
        ("time", &time),
    ]);
    match &step.verdict {
        Verdict::Passed => case.write_empty(),
        Verdict::Failed(message) => {
            case.write_inner_content(|writer| write_message(writer, "failure", message))
        }
        Verdict::Skipped => case.write_inner_content(|writer| {
            write_message(writer, "skipped", "an earlier step has failed")
        }),
    }?;
    Ok(())
}

fn write_message(writer: &mut XmlWriter, element: &str, message: &str) -> io::Result<()> {
    writer
        .create_element(element)
        .with_attribute(("message", text(message).as_str()))
        .write_empty()?;
    Ok(())
}
