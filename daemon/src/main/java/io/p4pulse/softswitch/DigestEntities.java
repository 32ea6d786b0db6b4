package io.p4pulse.softswitch;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.p4pulse.proto.p4runtime.DigestEntry;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.P4StructLike;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.softswitch.pipeline.DigestBuffer;
import io.p4pulse.target.Digest;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.p4runtime.ByteStrings;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Presents the pipeline's digests in P4Runtime's terms: as digest entries that a controller
 * configures, and as the digest lists that it receives.
 */
final class DigestEntities {
  private static final int MAX_LIST_SIZE = 256;

  private final P4InfoIndex index;
  private final Map<Integer, DigestBuffer> buffers = new HashMap<>();
  private final Map<Integer, DigestEntry> entries = new LinkedHashMap<>();

  DigestEntities(P4InfoIndex index, List<DigestBuffer> all) throws ProgramMismatchException {
    this.index = index;
    for (DigestBuffer buffer : all) {
      buffers.put(index.digest(buffer.name()).getPreamble().getId(), buffer);
    }
  }

  /** Returns the configured entries that match the query. A digest id of 0 matches every entry. */
  List<Entity> read(DigestEntry query) {
    return entries.values().stream()
        .filter(entry -> query.getDigestId() == 0 || entry.getDigestId() == query.getDigestId())
        .map(entry -> Entity.newBuilder().setDigestEntry(entry).build())
        .toList();
  }

  void write(Update.Type type, DigestEntry entry) throws ProgramMismatchException {
    int id = entry.getDigestId();
    TableEntities.checkPresence(
        type, entries.containsKey(id), index.digest(id).getPreamble().getName());
    if (type == Update.Type.DELETE) {
      entries.remove(id);
    } else {
      entries.put(id, entry);
    }
    buffer(entry).setEnabled(entries.containsKey(id));
  }

  void drainTo(Consumer<DigestList.Builder> sender) {
    for (DigestEntry entry : entries.values()) {
      int wanted = entry.getConfig().getMaxListSize();
      int size = wanted > 0 ? Math.min(wanted, MAX_LIST_SIZE) : MAX_LIST_SIZE;
      for (List<Digest> part : Lists.partition(buffer(entry).drain(), size)) {
        DigestList.Builder list = DigestList.newBuilder().setDigestId(entry.getDigestId());
        for (Digest digest : part) {
          P4StructLike.Builder struct = list.addDataBuilder().getStructBuilder();
          digest.members().forEach(member -> struct.addMembers(ByteStrings.data(member)));
        }
        sender.accept(list);
      }
    }
  }

  private DigestBuffer buffer(DigestEntry entry) {
    return requireNonNull(buffers.get(entry.getDigestId()));
  }
}
