// The search through a PRECISION table of heavy flows, hashed by prefix.
#ifndef P4PULSE_HEAVY_P4
#define P4PULSE_HEAVY_P4

#include "../../shared/packet.p4"
#include "../hash.p4"

// Leaves room for the 1 that random admission adds.
const bit<32> HEAVIEST = 0xfffffffe;

struct heavy_settings_t {
    bit<4>  stages;
    bit<32> slots_per_stage;
    ticks_t idle;
}

// The flow's own slot if it was `found`, and otherwise the lightest of its prefix's slots.
// Until it is found, `has_prefix` says whether a live flow of its prefix has one.
struct heavy_search_t {
    bool    found;
    bit<32> slot;
    bit<32> weight;
    bool    has_prefix;
}

// An owner is a flow's fingerprint, less its lowest bit while the flow has no known predecessor.
bool owns(in bit<64> flow_id, in bit<32> owner) {
    return owner | 1 == fingerprint(flow_id);
}

control WeighStage(register<bit<32>> owners, register<bit<32>> weights, register<ticks_t> times,
                   register<bit<32>> prefixes, in heavy_settings_t config, in bit<64> prefix_id,
                   in bit<64> flow_id, in ticks_t now, in bit<4> stage,
                   inout heavy_search_t search) {
    apply {
        if (!search.found && stage < config.stages) {
            bit<32> slot = (bit<32>) stage * config.slots_per_stage
                + scale(draw(prefix_id, (bit<64>) stage), config.slots_per_stage);
            bit<32> owner;
            bit<32> weight;
            ticks_t seen;
            bit<32> prefix;
            prefixes.read(prefix, slot);
            owners.read(owner, slot);
            weights.read(weight, slot);
            times.read(seen, slot);
            search.found = owns(flow_id, owner);
            // Or a flow that ended long ago would keep its slot for good.
            if (!search.found && now - seen > config.idle) {
                weight = 0;
            } else if (prefix == fingerprint(prefix_id)) {
                search.has_prefix = true;
            }
            if (search.found || weight < search.weight) {
                search.slot = slot;
                search.weight = weight;
            }
        }
    }
}

#define WEIGH_STAGE(stage) \
    WeighStage.apply(owners, weights, times, prefixes, config, prefix_id, flow_id, now, stage, \
                     search)

control FindHeavy(register<bit<32>> owners, register<bit<32>> weights, register<ticks_t> times,
                  register<bit<32>> prefixes, in heavy_settings_t config, in bit<64> prefix_id,
                  in bit<64> flow_id, in ticks_t now, out heavy_search_t search) {
    apply {
        search = { false, 0, HEAVIEST + 1, false };
        WEIGH_STAGE(0);
        WEIGH_STAGE(1);
        WEIGH_STAGE(2);
        WEIGH_STAGE(3);
        WEIGH_STAGE(4);
        WEIGH_STAGE(5);
        WEIGH_STAGE(6);
        WEIGH_STAGE(7);
    }
}

#endif
