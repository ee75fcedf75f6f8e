//! Conversations with a running plant, over loopback and pseudo-terminals. Expected words come from
//! the manuals and the Modbus specifications.

#![cfg(unix)]

mod alarms;
mod amci;
mod api;
mod blh;
mod command_line;
mod control;
mod decode;
mod docs;
mod lia;
mod listeners;
mod modes;
mod plant_file;
mod processes;
mod protocol;
mod section_7;
mod setpoint;
mod station;
mod support;
mod user_maps;
mod write_path;
