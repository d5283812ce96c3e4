//! A group of DAG checks: each takes its first match that overlaps none of
//! those that the checks before it took.
//!
//! Every pass gives each pending check, in order, the input that has arrived. A
//! match is taken once no earlier check can still take text before its end.

use std::collections::BTreeMap;
use std::ops::{Bound, Range};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::event::{Detail, Match, Note, Reason};
use super::leads::Leads;
use super::nots::Nots;
use super::scene::Bookmark;
use super::scope::Place;
use super::search::{Probe, Search};
use super::{Error, Run, Stop};
use crate::input::Offset;
use crate::pattern::variable::{BindError, Value, Values, Variable};
use crate::pattern::{Hit, Matcher};
use crate::plan::{Check, waves};

/// A pass costs a little for each pending check, so it waits for this much new input for each.
const BYTES_PER_PENDING: usize = if cfg!(test) { 1 } else { 128 };

/// The most that is awaited for that reason.
const LONGEST_WAIT: usize = 4 << 20;

/// The match ranges of a group, by their ends.
#[derive(Default)]
struct Taken<'p> {
    ranges: BTreeMap<Offset, Claim<'p>>,
    first_start: Option<Offset>,
    /// Changes when a new range would have led an earlier search another way.
    generation: u64,
    /// Whether any match has been discarded, without which no search can be led another way.
    has_discarded: bool,
}

struct Claim<'p> {
    start: Offset,
    by: &'p Check<'p>,
    /// The earliest start of a match that was discarded for overlapping it.
    approached_from: Offset,
}

impl<'p> Taken<'p> {
    fn next_after(&mut self, offset: Offset) -> Option<(&Offset, &mut Claim<'p>)> {
        self.ranges.range_mut((Bound::Excluded(offset), Bound::Unbounded)).next()
    }

    /// The end and the owner of the first range that `range` overlaps.
    fn overlap(&mut self, range: &Range<Offset>) -> Option<(Offset, &'p Check<'p>)> {
        let (&end, claim) =
            self.next_after(range.start).filter(|(_, claim)| claim.start < range.end)?;
        claim.approached_from = claim.approached_from.min(range.start);
        let by = claim.by;
        self.has_discarded = true;
        Some((end, by))
    }

    fn insert(&mut self, Range { start, end }: Range<Offset>, by: &'p Check<'p>) {
        if self.has_discarded
            && self.next_after(start).is_some_and(|(_, next)| next.approached_from < end)
        {
            self.generation += 1;
        }
        self.first_start = Some(self.first_start.map_or(start, |first| first.min(start)));
        // Ranges share an end only if one is empty, and that one is never met first.
        let claim = self.ranges.entry(end).or_insert(Claim { start, by, approached_from: start });
        if start < claim.start {
            *claim = Claim { start, by, approached_from: start };
        }
    }
}

/// How far one check has come.
#[derive(Clone)]
struct Progress<'p> {
    search: Search,
    /// Its latest discarded match, and the check that had taken that text.
    blocked: Option<(Range<Offset>, &'p Check<'p>)>,
}

struct Pending<'p> {
    index: usize,
    lane: usize,
    progress: Progress<'p>,
}

/// The way that one check has gone in this pass. An equal check that sets out
/// from the same place goes the same way, which keeps many equal checks linear.
#[derive(Clone)]
struct Trail<'p> {
    from: Search,
    generation: u64,
    to: Progress<'p>,
}

/// A match that is announced when those of the checks before it are.
struct Settled<'p> {
    event: Option<Box<Match<'p>>>,
    captures: Vec<(Variable, Value)>,
    line: u64,
}

/// Checks that search at once, since none needs a value from another.
struct Wave<'p> {
    checks: &'p [Check<'p>],
    /// One for each lane, which equal checks share.
    matchers: Vec<Matcher<'p>>,
    /// One for each lane, or none if no two checks share one.
    trails: Vec<Option<Trail<'p>>>,
    pending: Vec<Pending<'p>>,
    settled: Vec<Option<Settled<'p>>>,
    /// Why the check after the last of `settled` cannot search.
    unbound: Option<BindError>,
}

impl<'p> Wave<'p> {
    fn new(checks: &'p [Check<'p>], values: &Values, start: Offset) -> Wave<'p> {
        let (mut matchers, mut pending, mut unbound) =
            (Vec::with_capacity(checks.len()), Vec::with_capacity(checks.len()), None);
        let mut lanes = FxHashMap::with_capacity_and_hasher(checks.len(), FxBuildHasher);
        for (index, check) in checks.iter().enumerate() {
            let Ok(matcher) = check.pattern.bind(values).map_err(|error| unbound = Some(error))
            else {
                break;
            };
            let mut lane = matchers.len();
            if !check.depends_on(std::slice::from_ref(check)) {
                let known = *lanes.entry(matcher.fingerprint()).or_insert(lane);
                lane = if matchers.get(known) == Some(&matcher) { known } else { lane };
            }
            if lane == matchers.len() {
                matchers.push(matcher);
            }
            pending.push(Pending {
                index,
                lane,
                progress: Progress { search: Search::starting_at(start), blocked: None },
            });
        }
        let settled = std::iter::repeat_with(|| None).take(pending.len()).collect();
        let trails = vec![None; if matchers.len() < pending.len() { matchers.len() } else { 0 }];
        Wave { checks, trails, matchers, pending, settled, unbound }
    }
}

impl<'p> Run<'p, '_> {
    pub(super) fn dags(
        &mut self,
        checks: &'p [Check<'p>],
        nots: &mut Nots<'p>,
    ) -> Result<(), Stop<'p>> {
        let start = self.cursor.offset;
        let (mut taken, mut leads) = (Taken::default(), Leads::new(start));
        let mut waves = waves(checks).peekable();
        while let Some(checks) = waves.next() {
            let mut wave = Wave::new(checks, &self.scope.values, start);
            leads.begin_wave();
            self.await_pass(&wave, start, start, start)?;
            loop {
                let resume = self.pass(&mut wave, &mut taken, &mut leads)?;
                if wave.pending.is_empty() || self.horizon.is_closed() {
                    break;
                }
                let resume = if waves.peek().is_some() { start } else { resume };
                if let Some(first) =
                    taken.first_start.filter(|&first| first <= resume && !nots.waits_for_goal())
                {
                    nots.close(self, first)?;
                }
                let needed = resume.min(nots.advance(self, resume)?);
                let searched = self.horizon.offset();
                self.pull(needed)?;
                self.await_pass(&wave, resume, searched, needed)?;
            }
            self.settle(wave)?;
        }
        if let (Some(first), Some((&end, last))) =
            (taken.first_start, taken.ranges.last_key_value())
        {
            nots.close(self, first)?;
            self.cursor = Bookmark::after(last.by, end);
        }
        Ok(())
    }

    /// Reads until a pass from `resume` is worth its cost, if the last one ended at `searched`.
    fn await_pass(
        &mut self,
        wave: &Wave<'p>,
        resume: Offset,
        searched: Offset,
        needed: Offset,
    ) -> Result<(), Stop<'p>> {
        // What is held gets searched again, so as much again is awaited.
        let held = searched - resume.min(searched);
        let enough =
            searched + (wave.pending.len() * BYTES_PER_PENDING).min(LONGEST_WAIT).max(held);
        while self.horizon.offset() < enough
            && !self.horizon.is_closed()
            && !self.options.fail_fast
            && self.haystack.window.has_room(needed)
        {
            self.pull(needed)?;
        }
        Ok(())
    }

    /// Gives the first offset at which a pending check may still match.
    fn pass(
        &mut self,
        wave: &mut Wave<'p>,
        taken: &mut Taken<'p>,
        leads: &mut Leads,
    ) -> Result<Offset, Error<'p>> {
        let mut pending = std::mem::take(&mut wave.pending);
        leads.begin_pass(
            pending.iter().map(|check| check.progress.search.resume).min(),
            pending.len(),
        );
        wave.trails.fill(None);
        let mut contested = Offset::MAX;
        for check in pending.drain(..) {
            let Pending { index, lane, mut progress } = check;
            let from = progress.search;
            if let Some(Some(trail)) = wave.trails.get(lane)
                && (trail.from, trail.generation) == (from, taken.generation)
            {
                progress = trail.to.clone();
            }
            let hit =
                self.next_free(wave, (index, lane), &mut progress, contested, taken, leads)?;
            if let Some(trail) = wave.trails.get_mut(lane) {
                *trail = Some(Trail { from, generation: taken.generation, to: progress.clone() });
            }
            let Some(hit) = hit else {
                if !self.horizon.is_closed() {
                    contested = contested.min(progress.search.resume);
                }
                wave.pending.push(Pending { index, lane, progress });
                continue;
            };
            let check = &wave.checks[index];
            taken.insert(hit.range.clone(), check);
            self.cover(hit.range.clone());
            let line = if hit.captures.is_empty() {
                0
            } else {
                self.haystack.window.line(hit.range.start)
            };
            wave.settled[index] = Some(Settled {
                event: self.describe(check, &hit).map(Box::new),
                captures: hit.captures,
                line,
            });
        }
        Ok(contested)
    }

    /// The first match that overlaps nothing taken, if it ends before `contested`.
    fn next_free(
        &mut self,
        wave: &mut Wave<'p>,
        (index, lane): (usize, usize),
        progress: &mut Progress<'p>,
        contested: Offset,
        taken: &mut Taken<'p>,
        leads: &mut Leads,
    ) -> Result<Option<Hit>, Error<'p>> {
        let check = &wave.checks[index];
        let rebinds = check.depends_on(std::slice::from_ref(check));
        loop {
            leads.invest(&wave.matchers, &self.haystack, self.horizon);
            let probe = &mut Probe {
                check,
                matcher: &mut wave.matchers[lane],
                haystack: &mut self.haystack,
                horizon: self.horizon,
            };
            let found = if rebinds {
                progress.search.run(probe)?
            } else {
                leads.run(&mut progress.search, probe, lane)?
            };
            let Some(hit) = found else { return Ok(None) };
            if self.options.allow_dag_overlap {
                return Ok(Some(hit));
            }
            if hit.range.end > contested {
                return Ok(None);
            }
            let Some((end, by)) = taken.overlap(&hit.range) else { return Ok(Some(hit)) };
            if self.detail >= Detail::Notes {
                let range = self.haystack.window.positions(hit.range.clone());
                self.sink.noted(Note::Discarded(check, range)).map_err(Error::Output)?;
            }
            if rebinds {
                // In FileCheck even a discarded match gives its variables their values.
                let mut values = self.scope.values.clone();
                hit.captures
                    .into_iter()
                    .for_each(|(variable, value)| values.set(variable, Some(value)));
                let Ok(matcher) = check.pattern.bind(&values) else {
                    return Err(Error::Refused(
                        check,
                        "a discarded match left a value that the pattern cannot use".into(),
                    ));
                };
                wave.matchers[lane] = matcher;
            }
            *progress =
                Progress { search: Search::starting_at(end), blocked: Some((hit.range, by)) };
        }
    }

    /// Announces the matches in order, up to the first check that has none.
    fn settle(&mut self, wave: Wave<'p>) -> Result<(), Stop<'p>> {
        let searched = wave.settled.len();
        for (check, Settled { event, captures, line }) in
            wave.checks.iter().zip(wave.settled.into_iter().map_while(|settled| settled))
        {
            event.map_or(Ok(()), |event| self.sink.matched(*event)).map_err(Error::Output)?;
            self.scope.assign(check, Place::Line(line), captures);
        }
        if let Some(Pending { index, lane, progress }) = wave.pending.into_iter().next() {
            let reason = match progress.blocked {
                Some((range, by)) => Reason::Taken {
                    by,
                    found: (range.start >= self.haystack.window.start()).then(|| self.span(range)),
                },
                None => Reason::missing(&wave.matchers[lane], 0),
            };
            return Err(self.fail(&wave.checks[index], reason));
        }
        wave.unbound.map_or(Ok(()), |error| Err(self.unbound(&wave.checks[searched], error)))
    }
}
