// Imports the example aircraft, reads it, edits it and opens it again, checking each result.
//
//     example examples/aircraft.stp SCRATCH_DIRECTORY

#include <stepgraph.h>

#include <filesystem>
#include <iostream>
#include <memory>
#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace {

struct Free {
    void operator()(StepgraphDatabase *it) const { stepgraph_database_free(it); }
    void operator()(StepgraphModel *it) const { stepgraph_model_free(it); }
    void operator()(StepgraphResults *it) const { stepgraph_results_free(it); }
    void operator()(StepgraphTransaction *it) const { stepgraph_transaction_free(it); }
    void operator()(char *it) const { stepgraph_string_free(it); }
};

template <class T> using Owned = std::unique_ptr<T, Free>;
using Ids = std::vector<uint64_t>;

void check(StepgraphStatus status) {
    if (status != STEPGRAPH_STATUS_OK) throw std::runtime_error(stepgraph_error_message());
}

// Calls a function whose last parameter is `out`.
template <class T, class Function, class... Arguments> T get(Function call, Arguments... given) {
    T out{};
    check(call(given..., &out));
    return out;
}

template <class T, class Function, class... Arguments>
Owned<T> own(Function call, Arguments... given) {
    return Owned<T>(get<T *>(call, given...));
}

// No copy is made: the view is valid for as long as the model.
std::string_view text(const StepgraphModel *model, uint64_t id, const char *attribute) {
    auto value = get<StepgraphValue>(stepgraph_attribute, model, id, attribute);
    return {value.text, value.length};
}

Ids ids(const Owned<StepgraphResults> &results) {
    auto list = get<StepgraphValue>(stepgraph_results_list, results.get());
    Ids found;
    for (size_t index = 0; index < list.count; ++index)
        found.push_back(get<StepgraphValue>(stepgraph_member, &list, index).id);
    return found;
}

std::string ask(const StepgraphModel *model, const char *question, const char *subject,
                const char *options = nullptr) {
    return own<char>(stepgraph_ask, model, question, subject, options).get();
}

bool contains(std::string_view whole, std::string_view part) {
    return whole.find(part) != std::string_view::npos;
}

void expect(bool holds, const char *what) {
    if (!holds) throw std::runtime_error(std::string("not true: ") + what);
    std::cout << "ok: " << what << '\n';
}

void import_file(const StepgraphDatabase *database, const char *file) {
    uint64_t bytes = 0;
    auto progress = [](void *context, StepgraphPhase phase, uint64_t, uint64_t total) {
        if (phase == STEPGRAPH_PHASE_READING) *static_cast<uint64_t *>(context) = total;
    };
    auto transaction = own<StepgraphTransaction>(stepgraph_write, database);
    auto report = own<char>(stepgraph_import, transaction.get(), file, R"({"model": "trainer"})",
                            nullptr, +progress, &bytes);
    check(stepgraph_commit(transaction.get()));
    expect(contains(report.get(), R"("name":"trainer")"), "the import names its model");
    expect(bytes == std::filesystem::file_size(file), "progress knows the file's size");
}

void explore(const StepgraphModel *model) {
    auto spar = get<uint64_t>(stepgraph_find, model, "SPAR");
    expect(text(model, spar, "name") == "Main spar", "SPAR is the main spar");

    auto referrers = ids(own<StepgraphResults>(stepgraph_referrers, model, spar));
    expect(referrers == Ids{134, 1400}, "its version and its category refer to it");

    const char *usages = "product <- product_definition_formation.of_product "
                         "product_definition_formation <- product_definition.formation "
                         "product_definition <- "
                         "product_definition_relationship.related_product_definition "
                         "product_definition_relationship => next_assembly_usage_occurrence";
    auto found = ids(own<StepgraphResults>(stepgraph_query, model, usages, &spar, 1u));
    expect(found == Ids{322, 328}, "it is used in both wing panels");

    expect(contains(ask(model, "bom", "WING"), R"("id":"RIB","name":"Wing rib","quantity":18)"),
           "the wing has 18 ribs");
    expect(contains(ask(model, "zone", "Z-500"), "PITOT"), "the pitot tube is in the left wing");
    expect(!contains(ask(model, "zone", "Z-500", R"({"direct": true})"), "PITOT"),
           "but only by way of a subzone");
}

void edit(const StepgraphDatabase *database, uint64_t spar) {
    auto transaction = own<StepgraphTransaction>(stepgraph_write, database);
    auto name = own<char>(stepgraph_quote, "Pilot's Tr\xC3\xA4ger");
    check(stepgraph_set(transaction.get(), "trainer", spar, "name", name.get()));

    const StepgraphField fields[] = {{"id", "'SW-FUEL'"}, {"name", "'Fuel gauge'"}};
    get<uint64_t>(stepgraph_create_object, transaction.get(), "trainer", "Software", fields, 2u);

    auto refused = stepgraph_delete(transaction.get(), "trainer", &spar, 1, false);
    expect(refused == STEPGRAPH_STATUS_REFERENCED && contains(stepgraph_error_message(), "#134"),
           "a part that has a version cannot be deleted");
    check(stepgraph_commit(transaction.get()));
}

void run(const char *file, const std::filesystem::path &scratch) {
    auto directory = (scratch / "aircraft.db").string(), exported = (scratch / "out.stp").string();
    {
        auto database = own<StepgraphDatabase>(stepgraph_create, directory.c_str());
        import_file(database.get(), file);
        auto before = own<StepgraphModel>(stepgraph_read, database.get(), "trainer", nullptr);
        explore(before.get());
        edit(database.get(), 133);
        expect(text(before.get(), 133, "name") == "Main spar", "an earlier model does not change");
    }
    auto database = own<StepgraphDatabase>(stepgraph_open, directory.c_str());
    auto after = own<StepgraphModel>(stepgraph_read, database.get(), nullptr, nullptr);
    expect(text(after.get(), 133, "name") == "Pilot's Tr\xC3\xA4ger", "the edit was kept");
    expect(contains(ask(after.get(), "software", nullptr), "SW-FUEL"), "so was the new software");

    check(stepgraph_export(after.get(), exported.c_str(), nullptr, 0));
    auto copy = own<StepgraphDatabase>(stepgraph_open, exported.c_str());
    auto copied = own<StepgraphModel>(stepgraph_read, copy.get(), nullptr, nullptr);
    expect(contains(own<char>(stepgraph_diff, after.get(), copied.get()).get(),
                    R"("added":[],"removed":[],"changed":[])"),
           "the export reads back the same");

    // `stepgraph tree DIRECTORY` in a terminal reads like this too, even while this program is halted.
    auto second = own<StepgraphDatabase>(stepgraph_open, directory.c_str());
    auto seen = own<StepgraphModel>(stepgraph_read, second.get(), nullptr, nullptr);
    expect(text(seen.get(), 133, "id") == "SPAR", "a second handle reads beside the writer");
}

} // namespace

int main(int count, char **arguments) {
    if (count != 3) {
        std::cerr << "usage: example examples/aircraft.stp SCRATCH_DIRECTORY\n";
        return 2;
    }
    auto scratch = std::filesystem::path(arguments[2]) / std::to_string(std::random_device()());
    int status = 0;
    try {
        std::filesystem::create_directories(scratch);
        run(arguments[1], scratch);
    } catch (const std::exception &error) {
        std::cerr << "error: " << error.what() << '\n';
        status = 1;
    }
    std::error_code ignored;
    std::filesystem::remove_all(scratch, ignored);
    return status;
}
