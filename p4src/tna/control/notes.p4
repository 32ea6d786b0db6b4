// Where the agent notes the settings that it loaded. The driver reads back 0 for an action
// parameter that no packet uses, but always returns a key, so the notes are keys.
#ifndef P4PULSE_TNA_NOTES_P4
#define P4PULSE_TNA_NOTES_P4

#include "../packet.p4"
#include "../size.p4"

// Any three words serve as the key, because a hit does no more than a miss.
control Notes(in packet_t packet, in bit<32> any_word) {
    action keep() { }

    @name("entries")
    table notes {
        key = {
            any_word: exact @name("topic");
            packet.sequence: exact @name("high");
            packet.acknowledgement: exact @name("low");
        }
        actions = { keep; }
        const default_action = keep;
        size = NOTE_RULES;
    }

    apply {
        notes.apply();
    }
}

#endif
