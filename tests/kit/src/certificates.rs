//! Forging certificates, so that only the checker's reasoning can reject them.

use serde_json::Value;

/// `certificate` with another body, and a valid checksum.
pub fn with_body(certificate: &[u8], forge: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut body = zstd::decode_all(&certificate[12..certificate.len() - 32]).unwrap();
    forge(&mut body);
    let file = [&certificate[..12], &zstd::encode_all(&body[..], 1).unwrap()].concat();
    [&file[..], blake3::hash(&file).as_bytes()].concat()
}

/// Where each header is in a `body`, without its length.
pub fn headers(body: &[u8]) -> Vec<std::ops::Range<usize>> {
    let header_at = |start: usize| {
        (body[start] == b'{').then_some(())?;
        let length = u32::from_le_bytes(body[start - 4..start].try_into().unwrap()) as usize;
        let header: Value = serde_json::from_slice(body.get(start..start + length)?).ok()?;
        header.get("shape").map(|_| start..start + length)
    };
    (4..body.len()).filter_map(header_at).collect()
}

/// `certificate` with another header for one `section`, or for the last if it has fewer.
pub fn with_header(certificate: &[u8], section: usize, forge: impl FnOnce(&mut Value)) -> Vec<u8> {
    with_body(certificate, |body| {
        let place = headers(body).into_iter().take(section.saturating_add(1)).next_back().unwrap();
        let mut header = serde_json::from_slice(&body[place.clone()]).unwrap();
        forge(&mut header);
        let text = header.to_string();
        let length = (text.len() as u32).to_le_bytes();
        body.splice(place.start - 4..place.end, length.into_iter().chain(text.bytes()));
    })
}
