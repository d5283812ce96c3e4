//! Variables defined on the command line: `-DNAME=TEXT` and `-D#%FORMAT,NAME=EXPRESSION`.

use super::cursor::Cursor;
use super::numeric::Block;
use super::variable::{self, Names, Value, Values};
use crate::source::SyntaxError;

/// Gives a variable its value. `definition` is what follows `-D`.
pub fn define(
    definition: &[u8],
    names: &mut Names,
    values: &mut Values,
) -> Result<(), SyntaxError> {
    let mut value = Cursor::new(definition);
    let Some(mut target) = value.take_until(b'=') else {
        return Err(SyntaxError::new(definition.len(), "expected '=' and a value"));
    };
    if target.sees("#") {
        let as_block = [target.rest(), b":", value.rest()].concat();
        let mut cursor = Cursor::new(&as_block);
        cursor.eat("#");
        let Block { defines: Some(variable), expression: Some(expression), .. } =
            Block::parse(cursor, names, None)?
        else {
            return value.error("expected an expression");
        };
        let number =
            expression.evaluate(values).or_else(|error| value.error(error.describe(names)))?;
        values.set(variable, Some(Value::Number(number)));
        return Ok(());
    }
    let start = target;
    let name = variable::parse_name(&mut target)?;
    if name.starts_with(b"@") || !target.is_empty() {
        return start.error("invalid variable name");
    }
    let variable = names.define_string(name).or_else(|message| start.error(message))?;
    // In FileCheck the first definition of a string stands, and the last of a number.
    if values.get(variable).is_none() {
        values.set(variable, Some(Value::Text(value.rest().to_vec())));
    }
    Ok(())
}
