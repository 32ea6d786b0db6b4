# `make bmv2` compiles the v1model program into the daemon's resources. Needs p4c-bm2-ss and jq.
# `make tofino` compiles the TNA profiles into build/CHIP/PROFILE. Needs p4c-barefoot, bfas and jq.
# `make tofino-schemas` also renews their bf-rt.json and live parameters in the daemon's resources.
# `make examples` compiles both example routers: `example-v1model` into build/examples/v1model, and
# `example-tna` into build/CHIP/router.
# `make build/front-end/PROGRAM.json` gives the tests' interpreter a TNA program. Needs p4test.

P4C_BMV2 ?= p4c-bm2-ss
P4C_TOFINO ?= p4c-barefoot
BFAS ?= bfas
P4TEST ?= p4test
P4FLAGS ?=
OUT ?= ../daemon/src/main/resources/p4pulse/bmv2
SCHEMAS ?= ../daemon/src/main/resources/p4pulse/tofino
LIVE ?= ../daemon/src/test/resources/tofino-compiled
BUILD ?= build
CHIPS ?= tofino tofino2
PROFILES ?= default combined reordering health links flows

SOURCES := $(sort $(shell find shared v1model -name '*.p4'))
TNA_SOURCES := $(sort $(shell find tna -name '*.p4'))
REPORTS := $(foreach chip,$(CHIPS),$(PROFILES:%=$(BUILD)/$(chip)/%/resources.txt))
QUIET := --Wdisable=uninitialized-use --Wdisable=uninitialized-out-param

# The source file of a profile, or of the example.
tna_program = $(if $(filter router,$1),examples/tna,tna/profile)/$1.p4

.PHONY: bmv2 examples example-v1model example-tna tofino tofino-schemas always
.DELETE_ON_ERROR:

bmv2:
	mkdir -p $(OUT)
	$(P4C_BMV2) --std p4-16 $(P4FLAGS) --p4runtime-files $(OUT)/p4info.txtpb \
		-o $(OUT)/compiled.json v1model/main.p4
	jq -c 'del(.. | .source_info?) | .program = "p4pulse" | del(.__meta__.compiler)' \
		$(OUT)/compiled.json > $(OUT)/program.json
	rm $(OUT)/compiled.json
	cat $(SOURCES) | sha256sum | cut -d' ' -f1 > $(OUT)/sources.sha256

examples: example-v1model example-tna

example-tna: $(CHIPS:%=$(BUILD)/%/router/resources.txt)
	@cat $^

$(CHIPS:%=$(BUILD)/%/router/resources.txt) $(BUILD)/front-end/router.json: examples/tna/router.p4

example-v1model:
	mkdir -p $(BUILD)/examples/v1model
	$(P4C_BMV2) --std p4-16 $(P4FLAGS) --p4runtime-files $(BUILD)/examples/v1model/p4info.txtpb \
		-o $(BUILD)/examples/v1model/program.json examples/v1model/router.p4

tofino: $(REPORTS)
	@cat $^

tofino-schemas: $(patsubst %,$(BUILD)/tofino/%/resources.txt,$(PROFILES) router)
	for profile in $(PROFILES); do \
		install -D -m 644 $(BUILD)/tofino/$$profile/bf-rt.json $(SCHEMAS)/$$profile/bf-rt.json; \
		mkdir -p $(LIVE)/$$profile; \
		jq -S -f tna/live-parameters.jq $(BUILD)/tofino/$$profile/pipe/context.json \
			> $(LIVE)/$$profile/live-parameters.json || exit; \
	done
	mkdir -p $(LIVE)/router
	jq -c '.tables |= map(select(.name | startswith("pipe.Router.")))' \
		$(BUILD)/tofino/router/bf-rt.json > $(LIVE)/router/bf-rt.json
	cat examples/tna/router.p4 $(TNA_SOURCES) | sha256sum | cut -d' ' -f1 \
		> $(LIVE)/router/sources.sha256
	cd $(SCHEMAS) && sha256sum */bf-rt.json > output.sha256
	cat $(TNA_SOURCES) | sha256sum | cut -d' ' -f1 > $(SCHEMAS)/sources.sha256

$(BUILD)/flags: always
	@mkdir -p $(BUILD)
	@echo '$(P4FLAGS)' | cmp -s - $@ || echo '$(P4FLAGS)' > $@

$(BUILD)/front-end/%.json: $(TNA_SOURCES) $(BUILD)/flags
	mkdir -p $(@D)
	$(P4TEST) --validate -D__TARGET_TOFINO__=1 $(P4FLAGS) $(QUIET) --toJSON $@ $(call tna_program,$*)

# The compiler takes any number of stages, and leaves it to the assembler to refuse. Metadata that
# a packet has no use for is left unset on purpose.
$(BUILD)/%/resources.txt: $(TNA_SOURCES) tna/resources.jq $(BUILD)/flags
	rm -rf $(@D)
	mkdir -p $(@D)
	$(P4C_TOFINO) --target $(*D) --arch $(if $(filter tofino,$(*D)),tna,t2na) -g $(P4FLAGS) \
		$(QUIET) -o $(@D) --bf-rt-schema $(@D)/bf-rt.json $(call tna_program,$(*F)) \
		2> $(@D)/compiler.log || { cat $(@D)/compiler.log; false; }
	$(BFAS) --target $(*D) -o $(@D)/pipe $(@D)/pipe/$(*F).bfa 2> $(@D)/assembler.log \
		|| { grep -v ': warning: ' $(@D)/assembler.log; false; }
	test -s $(@D)/pipe/$(*D).bin
	@if grep -q "Can't match parser state" $(@D)/assembler.log; then \
		echo "the compiler has lost the parser's conditions; see docs/tofino.md"; \
		rm $(@D)/pipe/$(*D).bin; false; \
	fi
	jq -r --arg name $* -f tna/resources.jq $(@D)/pipe/logs/resources.json > $@
