# `make bmv2` compiles the v1model program into the daemon's resources. Needs p4c-bm2-ss and jq.

P4C_BMV2 ?= p4c-bm2-ss
P4FLAGS ?=
OUT ?= ../daemon/src/main/resources/p4pulse/bmv2

SOURCES := $(sort $(shell find shared v1model -name '*.p4'))

.PHONY: bmv2
bmv2:
	mkdir -p $(OUT)
	$(P4C_BMV2) --std p4-16 $(P4FLAGS) --p4runtime-files $(OUT)/p4info.txtpb \
		-o $(OUT)/compiled.json v1model/main.p4
	jq -c 'del(.. | .source_info?) | .program = "p4pulse" | del(.__meta__.compiler)' \
		$(OUT)/compiled.json > $(OUT)/program.json
	rm $(OUT)/compiled.json
	cat $(SOURCES) | sha256sum | cut -d' ' -f1 > $(OUT)/sources.sha256
