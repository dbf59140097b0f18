//! Pages, indexes, transactions and snapshots.
