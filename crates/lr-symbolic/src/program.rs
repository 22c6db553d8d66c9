//! All that saturation needs to know, worked out once so that its inner loop only follows numbers.
//!
//! - A *guide* sums up the levels above a node: what may still follow, and which events are enabled.
//! - A *link* says how to walk one diagram so as to raise another by it, under a guide.
//! - A *mixer* says how to walk two diagrams so as to take their mean.

use ahash::AHashMap;
use lr_algorithm::Side;
use lr_confirm::Digits;
use lr_sets::words::Node as SetNode;

use crate::error::SymbolicError;
use crate::events::{Event, Events, NO_TAIL, Successor, TailId};
use crate::rules::Rules;
use crate::words::follow;

/// A limit on the links times the digits, which keeps a program within about 200 MiB.
const MAX_STEPS: usize = 1 << 23;

pub(crate) type LinkId = u32;
pub(crate) type MixerId = u32;
/// The link below the last level, where nodes are numbers.
pub(crate) const AT_LEAVES: LinkId = 0;

/// The events that cannot raise a diagram any further.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Closed {
    #[default]
    Unknown,
    /// Those with one outcome. This is kept by maxima, and by means however they are rounded.
    UnderSureEvents,
    UnderAllEvents,
}

#[derive(Default)]
pub(crate) struct Link {
    pub(crate) level: usize,
    pub(crate) guide: usize,
    /// What is known of the offered diagram, under this link's guide.
    pub(crate) closed: Closed,
    /// Whether the link offers each value at its own place, if at all.
    pub(crate) is_in_place: bool,
    pub(crate) steps: Vec<ChildRaise>,
}

/// The child `digit` is raised by the offer's child `source`.
#[derive(Clone, Copy)]
pub(crate) struct ChildRaise {
    pub(crate) digit: u8,
    pub(crate) source: u8,
    pub(crate) next: LinkId,
}

pub(crate) struct Mixer {
    pub(crate) level: usize,
    pub(crate) weights: [u32; 2],
    /// Whether both diagrams are read in place, with no test.
    pub(crate) is_plain: bool,
    /// For each digit, the child of each diagram. There is none below the last level.
    pub(crate) sources: Vec<[Option<u8>; 2]>,
    pub(crate) next: MixerId,
}

/// A diagram that is made from the children of a node.
pub(crate) enum Term {
    Zero,
    Child(u8),
    Mean(Box<[Term; 2]>, MixerId),
}

/// An event under one guide: some child is raised by `offer`.
pub(crate) struct Firing {
    pub(crate) offer: Term,
    pub(crate) link: LinkId,
    /// The children that `offer` reads.
    pub(crate) sources: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct Guide {
    /// The digits from this one on owe.
    pub(crate) first_owing: usize,
    /// By the digit that they raise.
    pub(crate) firings: Vec<Vec<Firing>>,
    /// By digit, the firings that read it, each as a digit and a place.
    pub(crate) readers: Vec<Vec<(u8, usize)>>,
}

pub(crate) struct Program {
    pub(crate) size: usize,
    pub(crate) links: Vec<Link>,
    pub(crate) guides: Vec<Guide>,
    pub(crate) mixers: Vec<Mixer>,
    /// The link that begins a round, unless every configuration is in the target.
    pub(crate) first: Option<LinkId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GuideKey {
    level: usize,
    possible: SetNode,
    target: SetNode,
    /// For the level just before and for the first, a digit that shows the same as the real one.
    seen: [u8; 2],
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct LinkKey {
    guide: GuideKey,
    /// The guide under which the offer is closed. A few levels down, it is usually the link's own.
    origin: Option<(GuideKey, Closed)>,
    tail: TailId,
    /// Paths through the target's diagram that must end outside it.
    detours: Vec<(SetNode, TailId)>,
}

/// A term with the tail that is still to be applied to it.
struct Part {
    weight: u32,
    term: Term,
    tail: TailId,
    origin: Option<(GuideKey, Closed)>,
}

struct Compiler<'a> {
    rules: &'a Rules<'a>,
    digits: &'a [Digits],
    events: Events,
    program: Program,
    links: AHashMap<LinkKey, LinkId>,
    guides: AHashMap<GuideKey, usize>,
    mixers: AHashMap<(usize, [u32; 2], [TailId; 2]), MixerId>,
}

type Compiled<T> = Result<T, SymbolicError>;

impl Program {
    pub(crate) fn new(rules: &Rules, digits: &[Digits]) -> Compiled<Self> {
        let at_leaves = Link { level: rules.size, ..Link::default() };
        let program = Self {
            size: rules.size,
            links: vec![at_leaves],
            guides: Vec::new(),
            mixers: Vec::new(),
            first: None,
        };
        let (links, guides, mixers) = Default::default();
        let mut compiler = Compiler {
            rules,
            digits,
            events: Events::new(rules, digits),
            program,
            links,
            guides,
            mixers,
        };
        let guide = GuideKey {
            level: 0,
            possible: rules.possible.root(),
            target: rules.target.root(),
            seen: [0, 0],
        };
        let first =
            compiler.link(LinkKey { guide, origin: None, tail: NO_TAIL, detours: Vec::new() })?;
        Ok(Self { first, ..compiler.program })
    }
}

impl Compiler<'_> {
    fn after(&self, guide: GuideKey, digit: u8) -> GuideKey {
        let digits = &self.digits[guide.level];
        let sight = self.rules.table.sight();
        let alike = |side: Side| {
            let aspect = |candidate| {
                let cell = digits.cell(candidate);
                (sight.shows(cell.letter, side), (side == Side::Left).then_some(cell.fork))
            };
            (0..digit).find(|&other| aspect(other) == aspect(digit)).unwrap_or(digit)
        };
        let first = if guide.level == 0 { alike(Side::Left) } else { guide.seen[1] };
        GuideKey {
            level: guide.level + 1,
            possible: follow(
                self.rules.possible,
                guide.possible,
                digits.cell(digit),
                self.rules.stores_forks(),
            ),
            target: self.in_target_after(guide.target, guide.level, digit),
            seen: [alike(Side::Right), first],
        }
    }

    fn in_target_after(&self, node: SetNode, level: usize, digit: u8) -> SetNode {
        follow(self.rules.target, node, self.digits[level].cell(digit), self.rules.stores_forks())
    }

    /// The link for `key`, unless it offers nothing.
    fn link(&mut self, mut key: LinkKey) -> Compiled<Option<LinkId>> {
        let guide = key.guide;
        let is_in_target = key.detours.iter().any(|detour| detour.0 == SetNode::EVERYTHING);
        if guide.possible == SetNode::NOTHING || guide.target == SetNode::EVERYTHING || is_in_target
        {
            return Ok(None);
        } else if guide.level == self.rules.size {
            return Ok(Some(AT_LEAVES));
        }
        // The guide itself keeps out of the target, so a detour that has joined it says no more.
        key.detours.retain(|&(node, tail)| {
            !(node == SetNode::NOTHING || node == guide.target) || !self.events.is_test(tail)
        });
        if let Some(&known) = self.links.get(&key) {
            return Ok(Some(known));
        } else if self.links.len() * self.digits[guide.level].width() > MAX_STEPS {
            return Err(SymbolicError::Limit(
                "the sets are too intricate for the symbolic engine".into(),
            ));
        }
        let mut steps = Vec::new();
        for (digit, _) in self.digits[guide.level].numbered() {
            if let Some((source, below)) = self.below(&key, digit) {
                steps.extend(self.link(below)?.map(|next| ChildRaise { digit, source, next }));
            }
        }
        let is_plain = key.tail == NO_TAIL && key.detours.is_empty();
        let link = Link {
            level: guide.level,
            guide: self.guide(guide)?,
            closed: key
                .origin
                .filter(|origin| is_plain && origin.0 == guide)
                .map_or(Closed::Unknown, |origin| origin.1),
            is_in_place: self.events.is_test(key.tail),
            steps,
        };
        let number = self.program.links.len() as LinkId;
        self.program.links.push(link);
        self.links.insert(key, number);
        Ok(Some(number))
    }

    /// The offer's child for `digit`, and the link to it.
    fn below(&self, key: &LinkKey, digit: u8) -> Option<(u8, LinkKey)> {
        let level = key.guide.level;
        let source = self.events.image(key.tail, level, digit)?;
        let detour = |&(node, tail): &(SetNode, TailId)| {
            let digit = self.events.image(tail, level, digit)?;
            Some((self.in_target_after(node, level, digit), self.events.rest(tail, level)))
        };
        let below = LinkKey {
            guide: self.after(key.guide, digit),
            origin: key.origin.map(|(guide, closed)| (self.after(guide, source), closed)),
            tail: self.events.rest(key.tail, level),
            detours: key.detours.iter().map(detour).collect::<Option<_>>()?,
        };
        Some((source, below))
    }

    fn guide(&mut self, key: GuideKey) -> Compiled<usize> {
        if let Some(&known) = self.guides.get(&key) {
            return Ok(known);
        }
        let width = self.digits[key.level].width();
        let mut guide = Guide {
            first_owing: self.digits[key.level].cells().len(),
            firings: (0..width).map(|_| Vec::new()).collect(),
            readers: vec![Vec::new(); width],
        };
        let is_enabled = |event: &&Event| {
            let mut guards = event.guards.iter().zip(key.seen);
            guards.all(|(guard, seen)| {
                guard.as_ref().is_none_or(|map| map[usize::from(seen)].is_some())
            })
        };
        for event in
            Vec::from_iter(self.events.by_level[key.level].iter().filter(is_enabled).cloned())
        {
            let Some(firing) = self.firing(key, &event)? else { continue };
            let siblings = &mut guide.firings[usize::from(event.digit)];
            for &source in &firing.sources {
                guide.readers[usize::from(source)].push((event.digit, siblings.len()));
            }
            siblings.push(firing);
        }
        self.program.guides.push(guide);
        self.guides.insert(key, self.program.guides.len() - 1);
        Ok(self.program.guides.len() - 1)
    }

    fn firing(&mut self, guide: GuideKey, event: &Event) -> Compiled<Option<Firing>> {
        let detour = |successor: &Successor| {
            Some((
                self.in_target_after(guide.target, guide.level, successor.digit?),
                successor.tail,
            ))
        };
        let Some(detours) = event.detours.iter().map(detour).collect() else { return Ok(None) };
        let Part { term, tail, origin, .. } = self.mean(guide, &event.outcomes);
        let link =
            self.link(LinkKey { guide: self.after(guide, event.digit), origin, tail, detours })?;
        let sources = event.outcomes.iter().filter_map(|successor| successor.digit).collect();
        Ok(link.map(|link| Firing { offer: term, link, sources }))
    }

    /// Means are taken two at a time, each rounded the same way. Taking the lightest first makes
    /// them fair coins wherever the weights allow.
    fn mean(&mut self, guide: GuideKey, outcomes: &[Successor]) -> Part {
        let part = |successor: &Successor| Part {
            weight: successor.weight,
            term: successor.digit.map_or(Term::Zero, Term::Child),
            tail: successor.tail,
            origin: successor.digit.map(|digit| (self.after(guide, digit), Closed::UnderAllEvents)),
        };
        let mut parts: Vec<_> = outcomes.iter().map(part).collect();
        loop {
            parts.sort_by_key(|part| std::cmp::Reverse(part.weight));
            let a = parts.pop().expect("a move has an outcome");
            let Some(b) = parts.pop() else { return a };
            let mixer = self.mixer(guide.level + 1, [a.weight, b.weight], [a.tail, b.tail]);
            let guides = [&a, &b]
                .map(|part| part.origin.filter(|_| part.tail == NO_TAIL).map(|origin| origin.0));
            parts.push(Part {
                weight: a.weight + b.weight,
                origin: guides[0]
                    .filter(|_| guides[0] == guides[1])
                    .map(|after| (after, Closed::UnderSureEvents)),
                term: Term::Mean(Box::new([a.term, b.term]), mixer),
                tail: NO_TAIL,
            });
        }
    }

    fn mixer(&mut self, level: usize, weights: [u32; 2], tails: [TailId; 2]) -> MixerId {
        if let Some(&known) = self.mixers.get(&(level, weights, tails)) {
            return known;
        }
        let mut mixer =
            Mixer { level, weights, is_plain: tails == [NO_TAIL; 2], sources: Vec::new(), next: 0 };
        if level < self.rules.size {
            let sources = |(digit, _)| tails.map(|tail| self.events.image(tail, level, digit));
            mixer.sources = self.digits[level].numbered().map(sources).collect();
            mixer.next =
                self.mixer(level + 1, weights, tails.map(|tail| self.events.rest(tail, level)));
        }
        let number = self.program.mixers.len() as MixerId;
        self.program.mixers.push(mixer);
        self.mixers.insert((level, weights, tails), number);
        number
    }
}
