use super::lines::Subject;
use super::page::Page;
use crate::engine::Scene;
pub fn explain(_: &mut Page<'_>, _: &Subject<'_, '_>, _: &Scene<'_>) -> bool {
    false
}
