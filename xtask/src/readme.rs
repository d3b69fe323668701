//! Runs the README's Rust examples as documentation tests.

#![cfg_attr(doctest, doc = include_str!("../../README.md"))]
