//! JSON answers as dicts and lists. Python's own reader recurses, and a tree can be
//! 100,000 levels deep.

use std::collections::HashMap;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::signals::Pace;

enum Open<'py> {
    List(Bound<'py, PyList>),
    /// With the key whose value comes next.
    Dict(Bound<'py, PyDict>, Option<Bound<'py, PyString>>),
}

/// Reads the compact JSON that `stepgraph_json` writes.
pub fn to_python<'py>(py: Python<'py>, json: &str) -> PyResult<Bound<'py, PyAny>> {
    let (mut rest, mut open) = (json, Vec::new());
    let (mut keys, mut pace) = (HashMap::new(), Pace::default());
    loop {
        pace.step(py)?;
        let token = next_token(&mut rest).ok_or_else(malformed)?;
        let value = match (token, open.last_mut()) {
            ("," | ":", _) => continue,
            ("[", _) => {
                open.push(Open::List(PyList::empty(py)));
                continue;
            }
            ("{", _) => {
                open.push(Open::Dict(PyDict::new(py), None));
                continue;
            }
            ("]" | "}", _) => match open.pop().ok_or_else(malformed)? {
                Open::List(list) => list.into_any(),
                Open::Dict(dict, _) => dict.into_any(),
            },
            (_, Some(Open::Dict(_, key @ None))) => {
                if !keys.contains_key(token) {
                    keys.insert(token, string(py, token)?);
                }
                *key = keys.get(token).cloned();
                continue;
            }
            _ => scalar(py, token)?,
        };
        match open.last_mut() {
            None => return Ok(value),
            Some(Open::List(list)) => list.append(value)?,
            Some(Open::Dict(dict, key)) => dict.set_item(key.take(), value)?,
        }
    }
}

fn next_token<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let bytes = rest.as_bytes();
    let length = match bytes.first()? {
        b'[' | b']' | b'{' | b'}' | b',' | b':' => 1,
        b'"' => {
            let mut at = 1;
            while *bytes.get(at)? != b'"' {
                at += if bytes[at] == b'\\' { 2 } else { 1 };
            }
            at + 1
        }
        _ => rest.find([',', ']', '}']).unwrap_or(rest.len()),
    };
    let token;
    (token, *rest) = rest.split_at(length);
    Some(token)
}

fn scalar<'py>(py: Python<'py>, token: &str) -> PyResult<Bound<'py, PyAny>> {
    match token {
        "null" => Ok(py.None().into_bound(py)),
        "true" | "false" => (token == "true").into_bound_py_any(py),
        _ if token.starts_with('"') => string(py, token).map(Bound::into_any),
        _ => match (token.parse::<i128>(), token.parse::<f64>()) {
            (Ok(integer), _) => integer.into_bound_py_any(py),
            (_, Ok(real)) => real.into_bound_py_any(py),
            _ => Err(malformed()),
        },
    }
}

fn string<'py>(py: Python<'py>, token: &str) -> PyResult<Bound<'py, PyString>> {
    if !token.contains('\\') {
        return Ok(PyString::new(py, &token[1..token.len() - 1]));
    }
    let text: String = serde_json::from_str(token).map_err(|_| malformed())?;
    Ok(PyString::new(py, &text))
}

fn malformed() -> PyErr {
    PyRuntimeError::new_err("an answer is not JSON, which is a bug in stepgraph")
}
