/// Does the same for the old model and the new one, side by side if that pays.
pub fn both<T: Send>(instances: usize, work: impl Fn(usize) -> T + Sync) -> [T; 2] {
    std::thread::scope(|scope| {
        let start = || std::thread::Builder::new().spawn_scoped(scope, || work(1));
        let other = (instances > LARGE).then(start).and_then(Result::ok);
        let resume = |panic| std::panic::resume_unwind(panic);
        let old = work(0);
        [
            old,
            other.map_or_else(|| work(1), |it| it.join().unwrap_or_else(resume)),
        ]
    })
}

/// So many instances are worth a thread.
const LARGE: usize = 10_000;
