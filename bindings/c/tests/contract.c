// The header's promises, from C99: refused arguments, every kind of value, and ownership.

#include <stepgraph.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    if (!(condition)) { \
        fprintf(stderr, "line %d: %s\nlast error: %s\n", __LINE__, #condition, \
                stepgraph_error_message()); \
        exit(1); \
    }
#define OK(call) CHECK((call) == STEPGRAPH_STATUS_OK)
#define FAILS(call, status, words) \
    CHECK((call) == STEPGRAPH_STATUS_##status && strstr(stepgraph_error_message(), words))
#define IS(value, its_kind, its_text) \
    CHECK((value).kind == STEPGRAPH_KIND_##its_kind && (value).length == strlen(its_text) && \
          memcmp((value).text, its_text, (value).length) == 0)

static StepgraphValue member(StepgraphValue value, size_t index) {
    OK(stepgraph_member(&value, index, &value));
    return value;
}

static void null_handles_are_refused(void) {
    StepgraphDatabase *database = NULL;
    StepgraphModel *model;
    StepgraphResults *results;
    StepgraphServer *server;
    StepgraphTransaction *transaction;
    StepgraphValue value;
    char *text;
    uint64_t id;

    CHECK(strcmp(stepgraph_error_message(), "") == 0);
    FAILS(stepgraph_open(NULL, &database), INVALID, "`path` is NULL");
    FAILS(stepgraph_open("\xff.stp", &database), INVALID, "`path` is not UTF-8");
    FAILS(stepgraph_open("no such file.stp", &database), NOT_FOUND, "no such file.stp");
    FAILS(stepgraph_create(NULL, &database), INVALID, "`directory` is NULL");
    CHECK(database == NULL);
    FAILS(stepgraph_in_memory(NULL), INVALID, "`out` is NULL");
    FAILS(stepgraph_cancel_new(NULL), INVALID, "`out` is NULL");
    FAILS(stepgraph_quote(NULL, &text), INVALID, "`text` is NULL");
    FAILS(stepgraph_models(NULL, &text), INVALID, "`database` is NULL");
    FAILS(stepgraph_serve(NULL, &server), INVALID, "`database` is NULL");
    FAILS(stepgraph_read(NULL, NULL, NULL, &model), INVALID, "`database` is NULL");
    FAILS(stepgraph_write(NULL, &transaction), INVALID, "`database` is NULL");
    FAILS(stepgraph_find(NULL, "#1", &id), INVALID, "`model` is NULL");
    FAILS(stepgraph_type_name(NULL, 1, &text), INVALID, "`model` is NULL");
    FAILS(stepgraph_attribute(NULL, 1, "id", &value), INVALID, "`model` is NULL");
    FAILS(stepgraph_values(NULL, 1, &value), INVALID, "`model` is NULL");
    FAILS(stepgraph_referrers(NULL, 1, &results), INVALID, "`model` is NULL");
    FAILS(stepgraph_query(NULL, "product", NULL, 0, &results), INVALID, "`model` is NULL");
    FAILS(stepgraph_ask(NULL, "bom", NULL, NULL, &text), INVALID, "`model` is NULL");
    FAILS(stepgraph_diff(NULL, NULL, &text), INVALID, "`old_model` is NULL");
    FAILS(stepgraph_export(NULL, "a.stp", NULL, 0), INVALID, "`model` is NULL");
    FAILS(stepgraph_member(NULL, 0, &value), INVALID, "`value` is NULL");
    FAILS(stepgraph_results_list(NULL, &value), INVALID, "`results` is NULL");
    FAILS(stepgraph_commit(NULL), INVALID, "`transaction` is NULL");
    FAILS(stepgraph_drop_model(NULL, "a"), INVALID, "`transaction` is NULL");

    stepgraph_cancel_set(NULL, true);
    stepgraph_cancel_free(NULL);
    stepgraph_database_free(NULL);
    stepgraph_model_free(NULL);
    stepgraph_results_free(NULL);
    stepgraph_server_free(NULL);
    stepgraph_string_free(NULL);
    stepgraph_transaction_free(NULL);
}

static void values_of_every_kind_are_read_in_place(void) {
    StepgraphDatabase *database;
    StepgraphTransaction *transaction;
    StepgraphModel *model;
    StepgraphValue all, zeros = {0};
    uint64_t first, second;
    char *name, instance[200];

    OK(stepgraph_in_memory(&database));
    OK(stepgraph_write(database, &transaction));
    OK(stepgraph_create_model(transaction, "m", "AUTOMOTIVE_DESIGN"));
    OK(stepgraph_insert(transaction, "m", "(ONE() TWO(1))", &first));
    sprintf(instance, "ODD($,*,-7,2.5,'it''s \\X\\E4','',.T.,\"0FF\",#%d,((1),()),SIZE(3.),@9)",
            (int)first);
    OK(stepgraph_insert(transaction, "m", instance, &second));
    OK(stepgraph_commit(transaction));
    OK(stepgraph_read(database, "m", NULL, &model));
    stepgraph_database_free(database);
    stepgraph_transaction_free(transaction);

    OK(stepgraph_type_name(model, first, &name));
    CHECK(strcmp(name, "ONE+TWO") == 0);
    stepgraph_string_free(name);
    OK(stepgraph_values(model, second, &all));
    CHECK(all.kind == STEPGRAPH_KIND_LIST && all.count == 12);
    IS(member(all, 0), NULL, "");
    IS(member(all, 1), DERIVED, "");
    CHECK(member(all, 2).kind == STEPGRAPH_KIND_INTEGER && member(all, 2).integer == -7);
    CHECK(member(all, 3).kind == STEPGRAPH_KIND_REAL && member(all, 3).real == 2.5);
    IS(member(all, 4), TEXT, "it's \xC3\xA4");
    IS(member(all, 5), TEXT, "");
    IS(member(all, 6), ENUM, "T");
    IS(member(all, 7), BINARY, "0FF");
    CHECK(member(all, 8).kind == STEPGRAPH_KIND_REF && member(all, 8).id == first);
    CHECK(member(member(member(all, 9), 0), 0).integer == 1);
    CHECK(member(member(all, 9), 1).count == 0);
    IS(member(all, 10), TYPED, "SIZE");
    CHECK(member(member(all, 10), 0).real == 3.0);
    IS(member(all, 11), EXTERNAL, "@9");
    FAILS(stepgraph_member(&all, 12, &all), INVALID, "no member 12");
    FAILS(stepgraph_member(&zeros, 0, &all), INVALID, "no member 0");
    FAILS(stepgraph_member(&all, 0, NULL), INVALID, "`out` is NULL");
    FAILS(stepgraph_values(model, 999, &all), NOT_FOUND, "#999");
    stepgraph_model_free(model);
}

static void cancel_at_once(void *cancel, StepgraphPhase phase, uint64_t done, uint64_t total) {
    (void)phase, (void)done, (void)total;
    stepgraph_cancel_set(cancel, true);
}

static void a_cancelled_import_changes_nothing(StepgraphDatabase *database, const char *file) {
    StepgraphTransaction *transaction;
    StepgraphCancel *cancel;
    char *json;

    OK(stepgraph_cancel_new(&cancel));
    OK(stepgraph_write(database, &transaction));
    FAILS(stepgraph_import(transaction, file, NULL, NULL, NULL, NULL, &json), ALREADY_EXISTS,
          "aircraft");
    FAILS(stepgraph_import(transaction, file, "{\"model\":\"b\"}", cancel, cancel_at_once, cancel,
                           &json),
          CANCELLED, "cancelled");
    OK(stepgraph_commit(transaction));
    FAILS(stepgraph_commit(transaction), INVALID, "has ended");
    OK(stepgraph_models(database, &json));
    CHECK(strstr(json, "\"aircraft\"") && !strstr(json, "\"b\""));
    stepgraph_string_free(json);
    stepgraph_transaction_free(transaction);
    stepgraph_cancel_free(cancel);
}

static void questions_refuse_what_they_do_not_take(StepgraphDatabase *database) {
    StepgraphModel *model;
    StepgraphCancel *cancel;
    StepgraphResults *results;
    StepgraphValue list;
    uint64_t mass = 405;
    char *json;

    OK(stepgraph_cancel_new(&cancel));
    OK(stepgraph_read(database, NULL, cancel, &model));
    FAILS(stepgraph_ask(model, "boom", NULL, NULL, &json), NOT_FOUND, "bom");
    FAILS(stepgraph_ask(model, "impact", NULL, NULL, &json), INVALID, "needs a subject");
    FAILS(stepgraph_ask(model, "zones", "WING", NULL, &json), INVALID, "takes no subject");
    FAILS(stepgraph_ask(model, "parts", NULL, "{\"depth\":1}", &json), INVALID, "`depth`");
    FAILS(stepgraph_ask(model, "tree", NULL, "[1,2]", &json), INVALID, "options of `tree`");
    FAILS(stepgraph_ask(model, "tree", "\xC3", NULL, &json), INVALID, "`subject` is not UTF-8");
    FAILS(stepgraph_query(model, "product <-", NULL, 0, &results), SYNTAX, "line 1");
    FAILS(stepgraph_query(model, "product", NULL, 1, &results), INVALID, "`start` is NULL");

    OK(stepgraph_ask(model, "show", "SPAR", NULL, &json));
    CHECK(strstr(json, "\"name\":\"Main spar\""));
    stepgraph_string_free(json);
    OK(stepgraph_ask(model, "refs", "SPAR", NULL, &json));
    CHECK(strstr(json, "{\"referrers\":[{\"instance\":\"#134\""));
    stepgraph_string_free(json);
    OK(stepgraph_ask(model, "objects", "Software", "{\"limit\":1}", &json));
    CHECK(strstr(json, "SW-AUTOPILOT") && !strstr(json, "SW-POWER"));
    stepgraph_string_free(json);

    OK(stepgraph_query(model, "product", &mass, 0, &results));
    OK(stepgraph_results_list(results, &list));
    CHECK(list.count == 0);
    stepgraph_results_free(results);

    stepgraph_cancel_set(cancel, true);
    FAILS(stepgraph_ask(model, "tree", NULL, NULL, &json), CANCELLED, "cancelled");
    stepgraph_cancel_set(cancel, false);
    stepgraph_cancel_free(cancel);
    OK(stepgraph_query(model, "measure_with_unit.value_component", &mass, 1, &results));
    stepgraph_model_free(model);
    OK(stepgraph_results_list(results, &list));
    IS(member(list, 0), TYPED, "MASS_MEASURE");
    CHECK(list.count == 1 && member(member(list, 0), 0).real == 14.2);
    stepgraph_results_free(results);
}

static void edits_show_in_their_transaction_alone(StepgraphDatabase *database) {
    StepgraphTransaction *transaction, *second;
    StepgraphModel *model;
    StepgraphValue value;
    StepgraphField fields[] = {{"name", "'Gauge'"}, {"id", "'FW'"}, {"id", NULL}};
    uint64_t spar = 133, made, gone;

    OK(stepgraph_write(database, &transaction));
    FAILS(stepgraph_write(database, &second), IN_USE, "already");
    FAILS(stepgraph_set(transaction, "aircraft", 100, "name", "no quotes"), SYNTAX, "column");
    FAILS(stepgraph_insert(transaction, "aircraft", "PRODUCT('a')", &made), INVALID, "declares 4");
    FAILS(stepgraph_delete(transaction, "aircraft", NULL, 1, true), INVALID, "`instances` is NULL");
    FAILS(stepgraph_create_object(transaction, "aircraft", "Software", fields, 3, &made), INVALID,
          "`value` is NULL");
    OK(stepgraph_create_object(transaction, "aircraft", "Software", fields, 2, &made));
    OK(stepgraph_create_object(transaction, "aircraft", "Part", fields, 2, &gone));
    fields[0].value = "'Fuel gauge'";
    OK(stepgraph_update_object(transaction, "aircraft", "Software", made, fields, 1));
    OK(stepgraph_remove_objects(transaction, "aircraft", &gone, 1));
    OK(stepgraph_update(transaction, "aircraft", 1, "APPLICATION_CONTEXT('test')"));
    OK(stepgraph_delete(transaction, "aircraft", &spar, 1, true));

    OK(stepgraph_transaction_read(transaction, "aircraft", &model));
    OK(stepgraph_attribute(model, made, "name", &value));
    IS(value, TEXT, "Fuel gauge");
    OK(stepgraph_attribute(model, 1, "application", &value));
    IS(value, TEXT, "test");
    FAILS(stepgraph_values(model, gone, &value), NOT_FOUND, "#");
    FAILS(stepgraph_values(model, 134, &value), NOT_FOUND, "#134");
    stepgraph_model_free(model);
    OK(stepgraph_drop_model(transaction, "aircraft"));
    FAILS(stepgraph_transaction_read(transaction, "aircraft", &model), NOT_FOUND, "aircraft");
    stepgraph_transaction_free(transaction);

    OK(stepgraph_read(database, "aircraft", NULL, &model));
    OK(stepgraph_attribute(model, spar, "id", &value));
    IS(value, TEXT, "SPAR");
    stepgraph_model_free(model);
}

static void holds(char *json, const char *words) {
    CHECK(strstr(json, words));
    stepgraph_string_free(json);
}

static void a_removal_is_previewed_validated_and_undone(StepgraphDatabase *database) {
    StepgraphTransaction *transaction;
    StepgraphModel *model;
    StepgraphField tool[] = {{"id", "'T-1'"}, {"name", "'Wrench'"}};
    FILE *mapping;
    char *json;
    uint64_t tank = 115, rib = 130, number;

    OK(stepgraph_write(database, &transaction));
    FAILS(stepgraph_add_mappings(transaction, "no-such.map"), NOT_FOUND, "no-such.map");
    FAILS(stepgraph_create_object(transaction, "aircraft", "Tool", tool, 2, &number), NOT_FOUND, "Tool");
    CHECK((mapping = fopen("tools.map", "w")));
    fputs("module 9001 Tools\nentity Tool subtype of Product\nmap 1 Tool\n"
          "    product {product <- product_related_product_category.products\n"
          "    product_related_product_category <= product_category product_category.name = 'tool'}\n",
          mapping);
    fclose(mapping);
    OK(stepgraph_add_mappings(transaction, "tools.map"));
    OK(stepgraph_create_object(transaction, "aircraft", "Tool", tool, 2, &number));
    OK(stepgraph_set(transaction, "aircraft", tank, "name", "7"));
    FAILS(stepgraph_commit_if_valid(transaction), INVALID, "structure.attribute_type");
    stepgraph_transaction_free(transaction);

    OK(stepgraph_write(database, &transaction));
    FAILS(stepgraph_remove_part(transaction, "aircraft", tank, false, &json), REFERENCED, "In_zone");
    OK(stepgraph_remove_part(transaction, "aircraft", tank, true, &json));
    holds(json, "\"IN_ZONE\":2");
    OK(stepgraph_set_message(transaction, "No tanks"));
    OK(stepgraph_commit_if_valid(transaction));
    stepgraph_transaction_free(transaction);
    OK(stepgraph_history(database, &json));
    holds(json, "No tanks");

    OK(stepgraph_read_at(database, 1, NULL, NULL, &model));
    OK(stepgraph_preview_part_removal(model, tank, &json));
    holds(json, "\"IN_ZONE\":2");
    OK(stepgraph_preview_cascade(model, &rib, 1, &json));
    holds(json, "\"changed\":[\"#1400\"]");
    stepgraph_model_free(model);

    OK(stepgraph_undo(database, &number));
    CHECK(number == 1);
    OK(stepgraph_redo(database, &number));
    OK(stepgraph_set_history_limit(database, 1, 0));
    FAILS(stepgraph_undo(database, &number), NOT_FOUND, "nothing to undo");
}

static void all_models_are_searched_and_saved(const char *file) {
    StepgraphDatabase *database;
    StepgraphTransaction *transaction;
    StepgraphModel *model;
    char *json;

    OK(stepgraph_in_memory(&database));
    OK(stepgraph_write(database, &transaction));
    OK(stepgraph_create_model(transaction, "empty", "AUTOMOTIVE_DESIGN"));
    OK(stepgraph_import(transaction, file, NULL, NULL, NULL, NULL, &json));
    stepgraph_string_free(json);
    OK(stepgraph_import(transaction, file, "{\"update\": true}", NULL, NULL, NULL, &json));
    holds(json, "\"unchanged\":[\"aircraft\"]");
    OK(stepgraph_commit(transaction));
    stepgraph_transaction_free(transaction);

    OK(stepgraph_search(database, "BOOST", NULL, NULL, &json));
    holds(json, "\"model\":\"aircraft\",\"instance\":\"#121\"");
    OK(stepgraph_ask_all(database, "where_used", "FUEL-PUMP", NULL, NULL, &json));
    holds(json, "{\"models\":[{\"model\":\"aircraft\",\"assemblies\"");
    OK(stepgraph_read(database, "aircraft", NULL, &model));
    if (stepgraph_save_table(model, "header", NULL, NULL, "a.xls", &json) ==
        STEPGRAPH_STATUS_UNSUPPORTED) {
        CHECK(strstr(stepgraph_error_message(), "feature `tables`"));
    } else {
        CHECK(strstr(stepgraph_error_message(), ".xlsx"));
        OK(stepgraph_save_table_of_all(database, "bom", "FUEL-TANK", NULL, "a.parquet", NULL, &json));
        holds(json, "\"rows\":2");
        OK(stepgraph_export_parquet(database, "empty", "empty", NULL, &json));
        holds(json, "\"instances\":0");
    }
    stepgraph_model_free(model);
    stepgraph_database_free(database);
}

int main(int count, char **arguments) {
    StepgraphDatabase *aircraft;

    CHECK(count == 2 && strchr(stepgraph_version(), '.'));
    null_handles_are_refused();
    values_of_every_kind_are_read_in_place();
    OK(stepgraph_open(arguments[1], &aircraft));
    a_cancelled_import_changes_nothing(aircraft, arguments[1]);
    questions_refuse_what_they_do_not_take(aircraft);
    edits_show_in_their_transaction_alone(aircraft);
    a_removal_is_previewed_validated_and_undone(aircraft);
    stepgraph_database_free(aircraft);
    all_models_are_searched_and_saved(arguments[1]);
    return 0;
}
