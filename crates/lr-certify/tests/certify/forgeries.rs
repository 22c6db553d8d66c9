//! Forged certificates, with valid checksums, are rejected. `lr` wrote the samples.

use std::io::Cursor;

use lr_certify::{Rejection, certify};
use serde_json::{Value, json};

/// `G -[5, 1/4]-> P` by windows of 3, in format 1 as it was first released.
const RELEASED: &[u8] = include_bytes!("samples/v1.cert");
/// `RT -[10, 1/8]-> P`, by windows of 3 and on a ring of 3.
const WINDOWS: &[u8] = include_bytes!("samples/windows.cert");
const RING: &[u8] = include_bytes!("samples/ring.cert");
/// `F -[2, 1/2]-> G | P` by windows of 4.
const WIDER: &[u8] = include_bytes!("samples/wider.cert");

fn established(bytes: &[u8]) -> Result<Vec<String>, Rejection> {
    Ok(certify(Cursor::new(bytes))?.iter().map(ToString::to_string).collect())
}

/// A section as the format's documentation describes it. Its first round is the last in time.
#[derive(Clone)]
struct Section {
    header: Value,
    rounds: Vec<Round>,
}

#[derive(Clone)]
struct Round {
    rows: Vec<Vec<u8>>,
    order: Vec<Vec<u8>>,
}

fn opened(bytes: &[u8]) -> Vec<Section> {
    let body = zstd::decode_all(&bytes[12..bytes.len() - 32]).unwrap();
    let (mut rest, mut sections) = (&body[..], Vec::new());
    let mut list = |item: usize| {
        let count = u32::from_le_bytes(rest.split_off(..4).unwrap().try_into().unwrap());
        (0..count).map(|_| rest.split_off(..item).unwrap().to_vec()).collect::<Vec<_>>()
    };
    while let Ok(header) = serde_json::from_slice::<Value>(&list(1).concat()) {
        let size = header["shape"].as_object().unwrap().values().next().unwrap().as_u64().unwrap()
            as usize;
        let rounds = (0..=header["time"].as_u64().unwrap())
            .map(|_| Round { rows: list(size + (8 << size)), order: list(size - 1) })
            .collect();
        sections.push(Section { header, rounds });
    }
    sections
}

fn sealed_body(body: &[u8]) -> Vec<u8> {
    let file = [&b"LRCERT\r\n\x01\0\0\0"[..], &zstd::encode_all(body, 1).unwrap()].concat();
    [&file[..], blake3::hash(&file).as_bytes()].concat()
}

fn sealed(sections: &[Section]) -> Vec<u8> {
    let list = |count: usize, items: &[u8]| [&(count as u32).to_le_bytes()[..], items].concat();
    let mut body = Vec::new();
    for Section { header, rounds } in sections {
        body.extend(list(header.to_string().len(), header.to_string().as_bytes()));
        body.extend(
            rounds
                .iter()
                .flat_map(|round| [&round.rows, &round.order])
                .flat_map(|items| list(items.len(), &items.concat())),
        );
    }
    sealed_body(&[body, list(0, &[])].concat())
}

#[test]
fn forgeries_are_rejected() {
    type Forgery = fn(&mut Section);
    let forgeries: [(&str, Forgery); 8] = [
        ("a lowered entry", |section| {
            let row = &mut section.rounds[3].rows[0];
            let size = row.len() % 8;
            let entry = u64::from_le_bytes(row[size..size + 8].try_into().unwrap());
            row[size..size + 8].copy_from_slice(&(entry - 1).to_le_bytes());
        }),
        ("a missing row", |section| drop(section.rounds[4].rows.swap_remove(7))),
        ("an empty table", |section| section.rounds[2].rows.clear()),
        ("a higher probability", |section| section.header["probability"] = json!([3, 4])),
        ("a larger source", |section| section.header["source"] = json!({ "named": "T" })),
        ("another target", |section| section.header["target"] = json!({ "named": "C" })),
        ("a wrong refocus", |section| {
            section.rounds.iter_mut().for_each(|round| round.order.reverse())
        }),
        ("a refocus that skips a window", |section| drop(section.rounds[5].order.pop())),
    ];
    for (sample, applicable) in [(WINDOWS, 8), (RING, 6)] {
        let honest = opened(sample);
        assert!(established(&sealed(&honest)).is_ok());
        for (name, forge) in &forgeries[..applicable] {
            let mut forged = honest.clone();
            forge(forged.last_mut().unwrap());
            assert!(matches!(established(&sealed(&forged)), Err(Rejection::Unsound(_))), "{name}");
        }
    }
}

#[test]
fn a_missing_small_ring_narrows_what_is_established() {
    let mut sections = opened(WIDER);
    sections.remove(1);
    assert_eq!(
        established(&sealed(&sections)).unwrap(),
        ["F -[2, 1/2]-> G | P on a ring of 2, 4 or more"]
    );
}

#[test]
fn damaged_and_oversized_files_get_a_clear_error() {
    let good = sealed(&opened(RELEASED)[..1]);
    let complaint = |bytes: &[u8]| match established(bytes) {
        Err(Rejection::Malformed(reason)) => reason,
        other => panic!("{other:?}"),
    };
    (0..good.len()).for_each(|length| drop(complaint(&good[..length])));
    assert!(complaint(&[&good[..], b"x"].concat()).contains("checksum"));
    assert!(complaint(&[&good[..8], &[2, 0, 0, 0], &good[12..]].concat()).contains("format 2"));
    assert!(complaint(&sealed_body(&[255; 4])).contains("at most"));
    let mut huge = opened(&good);
    huge[0].header["shape"] = json!({ "ring": 60 });
    assert!(complaint(&sealed(&huge)).contains("not 60"));
}

#[test]
fn sections_of_one_claim_are_joined_and_an_empty_class_can_be_read_back() {
    let mut sections = opened(RELEASED);
    let mut other = sections[0].clone();
    other.header["source"] = json!({ "and": [{ "named": "G" }, { "not": { "some": [[]] } }] });
    sections.insert(1, other);
    assert_eq!(
        established(&sealed(&sections)).unwrap(),
        ["G -[5, 1/4]-> P on every ring", "G & !some(!_) -[5, 1/4]-> P on a ring of 2"]
    );
}
