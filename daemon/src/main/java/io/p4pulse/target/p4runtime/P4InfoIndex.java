package io.p4pulse.target.p4runtime;

import io.p4pulse.proto.p4info.Action;
import io.p4pulse.proto.p4info.ActionRef;
import io.p4pulse.proto.p4info.Digest;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4info.Preamble;
import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4info.Table;
import io.p4pulse.target.ProgramMismatchException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Finds the tables, actions, registers and digests of a P4Info by id, or by a suffix of their name.
 */
public final class P4InfoIndex {
  private final P4Info p4Info;
  private final Map<Integer, Action> actions = new HashMap<>();

  // A cache, because every poll looks up the same few registers.
  private final Map<String, Register> registers = new ConcurrentHashMap<>();

  public P4InfoIndex(P4Info p4Info) {
    this.p4Info = p4Info;
    p4Info.getActionsList().forEach(action -> actions.put(action.getPreamble().getId(), action));
  }

  public P4Info p4Info() {
    return p4Info;
  }

  public boolean hasTable(String name) {
    return p4Info.getTablesList().stream().anyMatch(table -> isNamed(table.getPreamble(), name));
  }

  public Table table(String name) throws ProgramMismatchException {
    return byName("table", name, p4Info.getTablesList(), Table::getPreamble);
  }

  public Table table(int id) throws ProgramMismatchException {
    return byId("table", id, p4Info.getTablesList(), Table::getPreamble);
  }

  public Register register(String name) throws ProgramMismatchException {
    Register found = registers.get(name);
    if (found == null) {
      found = byName("register", name, p4Info.getRegistersList(), Register::getPreamble);
      registers.put(name, found);
    }
    return found;
  }

  public Register register(int id) throws ProgramMismatchException {
    return byId("register", id, p4Info.getRegistersList(), Register::getPreamble);
  }

  public Digest digest(String name) throws ProgramMismatchException {
    return byName("digest", name, p4Info.getDigestsList(), Digest::getPreamble);
  }

  public Digest digest(int id) throws ProgramMismatchException {
    return byId("digest", id, p4Info.getDigestsList(), Digest::getPreamble);
  }

  public Action action(Table table, String name) throws ProgramMismatchException {
    return byName(actionOf(table), name, actionsOf(table), Action::getPreamble);
  }

  public Action action(Table table, int id) throws ProgramMismatchException {
    return byId(actionOf(table), id, actionsOf(table), Action::getPreamble);
  }

  /** The width of a register's cells. */
  public static int bits(Register register) throws ProgramMismatchException {
    int bits = register.getTypeSpec().getBitstring().getBit().getBitwidth();
    if (bits < 1 || bits > 63) {
      throw new ProgramMismatchException(
          "register " + register.getPreamble().getName() + " must have cells of 1 to 63 bits");
    }
    return bits;
  }

  /** The part of a name after its last dot. */
  public static String shortName(Preamble preamble) {
    return preamble.getName().substring(preamble.getName().lastIndexOf('.') + 1);
  }

  public static boolean isNamed(Preamble preamble, String name) {
    String whole = preamble.getName();
    int start = whole.length() - name.length();
    return whole.endsWith(name) && (start == 0 || whole.charAt(start - 1) == '.');
  }

  private List<Action> actionsOf(Table table) {
    List<Action> found = new ArrayList<>();
    for (ActionRef reference : table.getActionRefsList()) {
      Action action = actions.get(reference.getId());
      if (action != null) {
        found.add(action);
      }
    }
    return found;
  }

  private static String actionOf(Table table) {
    return table.getPreamble().getName() + " action";
  }

  private static <T> T byName(String kind, String name, List<T> all, Function<T, Preamble> preamble)
      throws ProgramMismatchException {
    return only(kind + " " + name, all, item -> isNamed(preamble.apply(item), name));
  }

  private static <T> T byId(String kind, int id, List<T> all, Function<T, Preamble> preamble)
      throws ProgramMismatchException {
    return only(kind + " with id " + id, all, item -> preamble.apply(item).getId() == id);
  }

  private static <T> T only(String what, List<T> all, Predicate<T> wanted)
      throws ProgramMismatchException {
    List<T> found = all.stream().filter(wanted).toList();
    if (found.size() != 1) {
      throw new ProgramMismatchException(
          "the switch's program has " + (found.isEmpty() ? "no " : "more than one ") + what);
    }
    return found.get(0);
  }
}
