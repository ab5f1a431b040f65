//! Tests of the checker and of the transformer, on programs that are read from text.

mod algebra;
mod control;
mod documents;
mod enumeration;
mod facts;
mod falsehoods;
mod forms;
mod kernel;
mod lower;
mod mutation;
mod names;
mod programs;
mod rules;
mod sample;
mod samples;
mod sketch;
mod solutions;
mod states;
mod transformer;
mod values;
