use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use stepgraph::{ImportOptions, Value, WarningKind};

use crate::support::import;
use crate::{assert_names, file, probe};

fn decoded(written: &str) -> (Value, usize) {
    let (model, report) = import(
        file(&format!("#1=APPLICATION_CONTEXT('{written}');")),
        &ImportOptions::new(),
    )
    .unwrap();
    (probe(&model, 1, 1), report.warnings.len())
}

#[test]
fn escapes_decode_as_the_standard_defines_them() {
    for (written, meant) in [
        (r"it''s", "it's"),
        (r"a\\b", r"a\b"),
        (r"\S\Drger", "Ärger"),
        (r"\S\\", "Ü"),
        (r"\S\'5", "§5"),
        (r"\S\''5", "§5"),
        (r"\PE\\S\*\S\U\S\b", "Њет"),
        (r"\X\A7 \X\0A", "§ \n"),
        (r"\X2\03B103B2\X0\", "αβ"),
        (r"\X2\D83DDE00\X0\", "😀"),
        (r"\X4\0001F600\X0\", "😀"),
        (r"\X2\00E9\X0\S\X2\00E9\X0\", "éSé"),
        (r"one\N\two", "onetwo"),
        ("\\X2\\00\r\nE9\\X\n0\\", "é"),
        (r"\\server\share\N\a.prt", r"\\server\share\N\a.prt"),
        (r"C:\parts\", r"C:\parts\"),
        (r"C:\Pi\X\E8ce\a", r"C:\Pièce\a"),
    ] {
        assert_eq!(decoded(written), (meant.into(), 0), "{written}");
    }
}

#[test]
fn malformed_escapes_are_kept_with_a_warning() {
    for written in [
        r"\X2\00E\X0\",
        r"\X2\00E9",
        r"\X\G1",
        r"\X2\D83D\X0\",
        r"\X4\00110000\X0\",
    ] {
        assert_eq!(decoded(written), (written.into(), 1), "{written}");
    }
}

fn saved_as(encoding: &'static Encoding, names: &[&str]) -> Vec<u8> {
    let data: String = (1..)
        .zip(names)
        .map(|(id, name)| format!("#{id}=APPLICATION_CONTEXT('{name}');\n"))
        .collect();
    encoding.encode(&file(&data)).0.into_owned()
}

#[test]
fn code_pages_are_detected_and_named() {
    let samples: [(&Encoding, &[&str]); 24] = [
        (WINDOWS_1252, &["Café"]),
        (WINDOWS_1252, &["Ø12 x 90°"]),
        (WINDOWS_1252, &["Größe"]),
        (WINDOWS_1252, &["10µF ±5%"]),
        (WINDOWS_1252, &["Pièce1", "Défaut", "Enlèv. mat.-Extru.1"]),
        (WINDOWS_1252, &["Peça", "Extrusão"]),
        (WINDOWS_1252, &["Bracket – left™", "“A”"]),
        (WINDOWS_1252, &["Æske på låg"]),
        (WINDOWS_1251, &["Вал"]),
        (WINDOWS_1251, &["Деталь1"]),
        (WINDOWS_1251, &["Болт М8 ГОСТ 7798-70", "Сборка"]),
        (WINDOWS_1251, &["КОРПУС"]),
        (WINDOWS_1251, &["Гайка", "Шайба"]),
        (GBK, &["零件1"]),
        (GBK, &["任何", "未知"]),
        (GBK, &["螺栓"]),
        (GBK, &["装配体1", "凸台-拉伸1"]),
        (SHIFT_JIS, &["部品1"]),
        (SHIFT_JIS, &["ボルト", "表示"]),
        (SHIFT_JIS, &["ソケット", "予備表"]),
        (SHIFT_JIS, &["ﾌｨﾚｯﾄ1", "ﾎﾞｽ - 押し出し1"]),
        (SHIFT_JIS, &["ｶｯﾄ - 押し出し1"]),
        (
            EUC_KR,
            &[
                "모터 브래킷 조립체",
                "왼쪽 덮개와 고정 나사",
                "스테인리스 육각 볼트",
            ],
        ),
        (
            BIG5,
            &[
                "馬達固定支架組合",
                "不鏽鋼內六角螺絲與墊圈",
                "減速機外殼的上蓋",
            ],
        ),
    ];
    let mut misread = Vec::new();
    for (encoding, names) in samples {
        let (model, report) = import(saved_as(encoding, names), &ImportOptions::new()).unwrap();
        let warning = &report.warnings[0];
        assert_eq!(warning.kind, WarningKind::Encoding);
        let is_right = (1..)
            .zip(names)
            .all(|(id, &name)| probe(&model, id, 1) == name.into());
        if !is_right || !warning.message.contains(encoding.name()) {
            misread.push(format!("{names:?}: {warning}"));
        }
    }
    assert!(misread.is_empty(), "{misread:#?}");
}

#[test]
fn a_named_encoding_overrides_detection() {
    for name in ["cp1251", "windows-1251", "CP-1251", "1251"] {
        let (model, report) = import(
            saved_as(WINDOWS_1251, &["Mд"]),
            &ImportOptions::new().encoding(name),
        )
        .unwrap();
        assert_eq!(
            (probe(&model, 1, 1), report.warnings),
            ("Mд".into(), vec![])
        );
    }
    let error = import(file(""), &ImportOptions::new().encoding("klingon")).unwrap_err();
    assert_names(error, &["klingon"]);
}

#[test]
fn utf16_is_read_in_both_orders_with_and_without_a_mark() {
    let text = file("#1=APPLICATION_CONTEXT('Вал 😀');");
    for mark in ["", "\u{feff}"] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<_> = format!("{mark}{text}")
                .encode_utf16()
                .flat_map(to_bytes)
                .collect();
            let (model, _) = import(bytes, &ImportOptions::new()).unwrap();
            assert_eq!(probe(&model, 1, 1), "Вал 😀".into());
        }
    }
}

#[test]
fn a_byte_order_mark_wins_over_the_chosen_code_page() {
    let text = format!("\u{feff}{}", file("#1=APPLICATION_CONTEXT('Насос é');"));
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let utf32 = text
        .chars()
        .flat_map(|it| u32::from(it).to_be_bytes())
        .collect();
    for bytes in [utf16, utf32, text.into_bytes()] {
        for encoding in ["windows-1251", "gbk"] {
            let (model, _) = import(&bytes, &ImportOptions::new().encoding(encoding)).unwrap();
            assert_eq!(probe(&model, 1, 1), "Насос é".into());
        }
    }
    let legacy = file("#1=APPLICATION_CONTEXT('Д');");
    let falsely_marked = [b"\xef\xbb\xbf", &*WINDOWS_1251.encode(&legacy).0].concat();
    let (model, _) = import(falsely_marked, &ImportOptions::new().encoding("cp1251")).unwrap();
    assert_eq!(probe(&model, 1, 1), "Д".into());
}
