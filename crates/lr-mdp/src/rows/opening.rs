//! The moment just after a tick, when everybody owes and the steps that are paid first are due.
//!
//! A value then is a mean over the outcomes of those steps, one after another. Where that leads to a
//! ghost with more of them to take, only its owner has the edges, and is asked.

use lr_team::Stopped;
use rayon::prelude::*;

use super::column::TickValues;
use super::edges::{CHUNK, first_move};
use super::fixed::{Fixed, weighted_mean};
use super::round::Round;
use super::store::{Mark, Store};
use super::structure::{Stratum, Structure};

/// The nodes whose values are worked out at once.
const PORTION: usize = 1 << 14;

/// A node, and an index into its row.
type Place = [u32; 2];
/// A value, and its slack.
pub(super) type Entry<V> = (V, u32);

/// A settled stratum.
pub(super) struct Opening<'a, V> {
    pub(super) graph: &'a Structure,
    pub(super) stratum: &'a Stratum,
    pub(super) store: &'a Store<V>,
    pub(super) marks: &'a [Mark],
    pub(super) column: TickValues<'a, V>,
    pub(super) round: Round,
}

/// What some entries still need from other ranks.
#[derive(Default)]
struct Questions {
    /// Which of the entries are waiting.
    waiting: Vec<usize>,
    /// The ranks and their places, in the order in which those entries need them.
    asked: Vec<(usize, Place)>,
}

impl<V: Fixed> Opening<'_, V> {
    /// Gives `values` those of the stratum's first nodes, and returns their largest slack. It is collective.
    pub(super) fn fill(&self, values: &mut [V]) -> Result<u32, Stopped> {
        let portions = self.graph.team.max(values.len().div_ceil(PORTION) as u64)?;
        let mut unfilled = values.chunks_mut(PORTION);
        let mut next = self.stratum.nodes.start;
        let mut slack = 0;
        for _ in 0..portions {
            let values = unfilled.next().unwrap_or_default();
            let all_owing =
                |node: usize| [node as u32, (1 << self.graph.shapes[node].tracked.len()) - 1];
            let entries =
                self.entries(&(next..next + values.len()).map(all_owing).collect::<Vec<_>>())?;
            next += values.len();
            for (value, (entry, entry_slack)) in values.iter_mut().zip(entries) {
                (*value, slack) = (entry, slack.max(entry_slack));
            }
        }
        Ok(slack)
    }

    /// The entries at some `places` of this rank. It is collective.
    fn entries(&self, places: &[Place]) -> Result<Vec<Entry<V>>, Stopped> {
        let mut entries = vec![(V::ZERO, 0); places.len()];
        let attempt = |(entries, places): (&mut [Entry<V>], &[Place])| {
            let mut questions = Questions::default();
            for (turn, (entry, &place)) in entries.iter_mut().zip(places).enumerate() {
                let before = questions.asked.len();
                *entry = self.entry(place, &mut |rank, place| {
                    questions.asked.push((rank, place));
                    (V::ZERO, 0)
                });
                questions.waiting.extend((questions.asked.len() > before).then_some(turn));
            }
            questions
        };
        let questions: Vec<_> =
            entries.par_chunks_mut(CHUNK).zip(places.par_chunks(CHUNK)).map(attempt).collect();
        let Some(answers) = self.ask(&questions)? else { return Ok(entries) };

        let tasks =
            entries.par_chunks_mut(CHUNK).zip(places.par_chunks(CHUNK)).zip(questions).zip(answers);
        tasks.for_each(|(((entries, places), questions), answers)| {
            let mut answers = answers.into_iter();
            for turn in questions.waiting {
                entries[turn] =
                    self.entry(places[turn], &mut |_, _| answers.next().expect("it was asked"));
            }
        });
        Ok(entries)
    }

    /// The answers to each list of `questions`, or `None` if no rank has any. It is collective.
    fn ask(&self, questions: &[Questions]) -> Result<Option<Vec<Vec<Entry<V>>>>, Stopped> {
        let team = &self.graph.team;
        let mut outgoing = vec![Vec::new(); team.size()];
        for &(rank, place) in questions.iter().flat_map(|question| &question.asked) {
            outgoing[rank].push(place);
        }
        let has_questions = outgoing.iter().any(|places| !places.is_empty());
        let (incoming, 1) = team.exchange_flagged(outgoing, has_questions.into())? else {
            return Ok(None);
        };

        // Each turn leaves fewer steps to be paid first, so this ends.
        let mut entries = self.entries(&incoming.concat())?.into_iter();
        let packed = |(value, slack): Entry<V>| [value, V::narrow(slack.into())];
        let reply = |places: &Vec<Place>| entries.by_ref().take(places.len()).map(packed).collect();
        let replies = team.exchange(incoming.iter().map(reply).collect())?;
        let mut replies: Vec<_> = replies.into_iter().map(Vec::into_iter).collect();
        let mut answer = |&(rank, _): &(usize, Place)| {
            let [value, slack] = replies[rank].next().expect("each question is answered");
            (value, slack.into() as u32)
        };
        Ok(Some(
            questions
                .iter()
                .map(|question| question.asked.iter().map(&mut answer).collect())
                .collect(),
        ))
    }

    /// One entry, which is the mean over the outcomes of the steps that are still due.
    fn entry(
        &self,
        [node, index]: Place,
        ask: &mut impl FnMut(usize, Place) -> Entry<V>,
    ) -> Entry<V> {
        let node = node as usize;
        let halo = &self.stratum.halo;
        let mark = self.marks[node];
        let ghost = self.graph.ghost_at(node);
        let shape = || ghost.map_or_else(|| self.graph.shapes[node], |ghost| halo.shapes[ghost]);
        if mark.line == 0 || shape().opener().is_none() {
            return (self.store.entry(mark, index as usize), mark.slack);
        }
        let edges = match ghost {
            Some(ghost) => {
                return ask(halo.homes[ghost].rank.into(), [halo.homes[ghost].node, index]);
            }
            None if self.stratum.nodes.contains(&node) => {
                self.stratum.chunk_of(node).edges_of(node)
            }
            None => self.graph.edges_of(node),
        };
        let edges = first_move(edges);
        if !self.round.allows(edges, self.column) {
            return (V::ZERO, 0);
        }
        let mut slack = 0;
        let mut terms = edges.iter().map(|edge| {
            let link = &self.graph.links[edge.link()];
            let (value, entry_slack) =
                self.entry([edge.node, link.image(index as usize) as u32], ask);
            slack = slack.max(entry_slack);
            (value, link.weight)
        });
        let (value, rounded) = match (terms.next(), terms.next()) {
            (Some(a), Some(b)) if a.1 == b.1 && edges.len() == 2 => a.0.mean(b.0),
            (a, b) => {
                weighted_mean(a.into_iter().chain(b).chain(terms).collect::<Vec<_>>().into_iter())
            }
        };
        (value, slack.saturating_add(rounded.into()))
    }
}
