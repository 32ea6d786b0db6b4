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
struct heavy_search_t {
    bool    found;
    bit<32> slot;
    bit<32> weight;
}

// An owner is a flow's fingerprint, less its lowest bit while the flow has no known predecessor.
bool owns(in bit<64> flow_id, in bit<32> owner) {
    return owner | 1 == fingerprint(flow_id);
}

control WeighStage(register<bit<32>> owners, register<bit<32>> weights, register<ticks_t> times,
                   in heavy_settings_t config, in bit<64> prefix_id, in bit<64> flow_id,
                   in ticks_t now, in bit<4> stage, inout heavy_search_t search) {
    apply {
        if (!search.found && stage < config.stages) {
            bit<32> slot = (bit<32>) stage * config.slots_per_stage
                + scale(draw(prefix_id, (bit<64>) stage), config.slots_per_stage);
            bit<32> owner;
            bit<32> weight;
            ticks_t seen;
            owners.read(owner, slot);
            weights.read(weight, slot);
            times.read(seen, slot);
            search.found = owns(flow_id, owner);
            // Or a flow that ended long ago would keep its slot for good.
            if (!search.found && now - seen > config.idle) {
                weight = 0;
            }
            if (search.found || weight < search.weight) {
                search.slot = slot;
                search.weight = weight;
            }
        }
    }
}

control FindHeavy(register<bit<32>> owners, register<bit<32>> weights, register<ticks_t> times,
                  in heavy_settings_t config, in bit<64> prefix_id, in bit<64> flow_id,
                  in ticks_t now, out heavy_search_t search) {
    apply {
        search = { false, 0, HEAVIEST + 1 };
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 0, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 1, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 2, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 3, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 4, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 5, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 6, search);
        WeighStage.apply(owners, weights, times, config, prefix_id, flow_id, now, 7, search);
    }
}

#endif
