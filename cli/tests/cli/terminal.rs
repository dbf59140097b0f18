//! The binary on a pseudo-terminal: completion, history, colour, progress and Ctrl-C.

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::folder::{BINARY, Folder, numbered, part21};

const PATIENCE_MS: u64 = 30_000;
/// The line editor switches bracketed paste on once it reads keys.
const READY: &str = "\u{1b}[?2004h";

struct Terminal(PtySession);

impl Terminal {
    fn start(mut command: Command) -> Self {
        command.env("NO_COLOR", "1");
        Self(spawn_command(command, Some(PATIENCE_MS)).unwrap())
    }

    fn repl(folder: &Folder, source: &str) -> Self {
        let mut terminal = Self::start(folder.command(&format!("repl {source}")));
        terminal.wait_for(READY);
        terminal
    }

    fn press(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types `keys` and Enter, and expects `text` among what follows before the next prompt.
    #[track_caller]
    fn enter(&mut self, keys: &str, text: &str) {
        self.press(&format!("{keys}\r"));
        let shown = self.wait_for(READY);
        assert!(shown.contains(text), "no {text:?} in {shown:?}");
    }
}

#[test]
fn tab_completes_commands_names_and_ids() {
    let mut terminal = Terminal::repl(&Folder::new(), "aircraft.stp");
    terminal.enter("where-u\t PIT\t", "Left wing panel");
    terminal.enter("tree FUEL-T\t --dep\t 0", "has more below");
    terminal.enter("hierarchical_interface_c\t --count", "\n10\r");
    terminal.enter("#133 product.na\t", "'Main spar'");
    terminal.enter(
        "objects Software_ver\t --format cs\t",
        "#206,Software_version",
    );
    terminal.enter("let rib = #130", "Wing rib");
    terminal.enter("properties $r\t", "No properties");
}

#[test]
fn it_recovers_from_mistakes_and_remembers_lines() {
    let folder = Folder::with_database();
    let mut terminal = Terminal::repl(&folder, "db");
    terminal.enter("prodcut", "did you mean `product`");
    terminal.press("half a line\u{3}");
    terminal.wait_for(READY);
    terminal.enter("begin", "s\r\n");
    terminal.wait_for("aircraft*> ");
    terminal.enter("product {\rproduct.id = 'RIB'}", "Wing rib");
    terminal.press("\u{4}");
    terminal.wait_for("rolled back");
    terminal.0.exp_eof().unwrap();
    Terminal::repl(&folder, "db").enter("\u{1b}[A", "Wing rib");
}

#[test]
fn lines_that_are_typed_ahead_or_pasted_all_run() {
    let mut terminal = Terminal::repl(&Folder::new(), "aircraft.stp");
    terminal.press("#130 product.name\r#133 product.name\r");
    terminal.wait_for("Main spar");
    terminal.wait_for(READY);
    let pasted = "\u{1b}[200~begin\nset RIB name 'Big rib'\nproduct {product.id = 'RIB'}\nproduct.name\n\u{1b}[201~";
    terminal.enter(pasted, "result\r\n'Big rib'");
}

#[test]
fn ctrl_c_cancels_the_query_only() {
    // From each of n links the path walks the whole chain, which is n² steps.
    let links: String = (10..100_000)
        .map(|at| format!("#{at}=LINK(#{});", at + 1))
        .collect();
    let folder = Folder::empty()
        .with("chain.stp", part21(&(links + "#100000=LINK($);")))
        .with(
            "chain.exp",
            "SCHEMA chain; ENTITY link; next: OPTIONAL link; END_ENTITY; END_SCHEMA;",
        );
    let mut terminal = Terminal::repl(&folder, "chain.stp --schema chain.exp");
    terminal.enter("let first = #10", "LINK(#11)");
    terminal.press("link {(link.next -> link)* #10} --explain\r");
    terminal.wait_for("\u{1b}[?2004l");
    // The terminal only turns the key into a signal once the editor has let go of it.
    std::thread::sleep(std::time::Duration::from_millis(300));
    terminal.press("\u{3}");
    terminal.wait_for("error: cancelled");
    terminal.wait_for(READY);
    terminal.enter("$first link.next", "LINK(#12)");
}

#[test]
fn an_import_shows_progress_and_ctrl_c_undoes_it() {
    let file = numbered(40_000, |_| 0);
    let folder = Folder::empty().with("start.stp", &file[..file.len() - 100]);
    // The input comes late and never ends, so there is time for the bar and for the key.
    let script = "mkfifo pipe; (sleep 0.5; cat start.stp; exec sleep 60) > pipe & exec \"$0\" import db - < pipe";
    let mut shell = folder.program("sh");
    shell.args(["-c", script, BINARY]);
    let mut terminal = Terminal::start(shell);
    terminal.wait_for("stdin: reading");
    assert!(folder.path("db").exists());
    terminal.press("\u{3}");
    terminal.wait_for("error: cancelled");
    assert!(!folder.path("db").exists());
}

#[test]
fn colour_is_for_terminals_without_no_color() {
    let folder = Folder::new();
    let command = || folder.command("bom aircraft.stp");
    assert!(
        spawn_command(command(), Some(PATIENCE_MS))
            .unwrap()
            .exp_eof()
            .unwrap()
            .contains('\u{1b}')
    );
    assert!(
        !Terminal::start(command())
            .0
            .exp_eof()
            .unwrap()
            .contains('\u{1b}')
    );
    assert!(!folder.ok("bom aircraft.stp").contains('\u{1b}'));
}
