import Checker.QapTables

/-! From a QAP to its tables by classes. Variable c n + j says that place j gets a facility of class c.

The flow between two facilities must depend on their classes alone, so the cost depends only on x. -/

structure Clones where
  /-- Whether the facilities' matrix is the file's second. -/
  areSecond : Bool
  count : Nat
  classOf : Nat → Nat
  /-- The flow from a facility of this class to itself, and to another facility of that class. -/
  own : Nat → Int
  between : Nat → Nat → Int

namespace Clones

variable (clones : Clones) (n : Nat)

def fit (flows : Nat → Nat → Int) : Bool :=
  (List.range n).all fun i => clones.classOf i < clones.count && (List.range n).all fun k =>
    flows i k = if i = k then clones.own (clones.classOf i)
      else clones.between (clones.classOf i) (clones.classOf k)

def tables (distances : Nat → Nat → Int) : QapTables where
  classes := clones.count
  size := n
  count c := (List.range n).countP (clones.classOf · == c)
  flows := clones.between
  distances j l := if j = l then 0 else distances j l
  linear c j := clones.own c * distances j j

/-- The point at which each place j has the facility `held j`. -/
def point (held : Nat → Nat) : Point := fun i => clones.classOf (held (i % n)) == i / n

theorem point_at {n j : Nat} (held : Nat → Nat) (c : Nat) (hj : j < n) :
    clones.point n held (c * n + j) = (clones.classOf (held j) == c) := by
  rw [point, Nat.mul_add_mod_of_lt hj, Nat.mul_comm, Nat.mul_add_div (by omega), Nat.div_eq_of_lt hj]; rfl

end Clones

/-- Some point is an assignment, and has this cost. -/
def QapTables.HasCost (t : QapTables) (cost : Int) : Prop := ∃ x, t.Assigns x ∧ t.cost (t.chosen x) = cost

/-- Whichever facility each place holds, the tables have a point with that cost. -/
theorem Clones.tables_have {clones : Clones} {n flows held} (distances : Nat → Nat → Int)
    (fits : clones.fit n flows) (permutes : Permutes n held) : (clones.tables n distances).HasCost
      (∑ j ∈ List.range n, ∑ l ∈ List.range n, flows (held j) (held l) * distances j l) := by
  simp only [fit, List.all_eq_true, List.mem_range, Bool.and_eq_true, decide_eq_true_eq] at fits
  have pick {j} (hj : j ∈ List.range n) (g : Nat → Int) :
      ∑ c ∈ List.range clones.count, (clones.point n held (c * n + j)).toInt * g c =
        g (clones.classOf (held j)) := by
    rw [List.mem_range] at hj
    simp only [clones.point_at held _ hj]
    rw [total_single (fits _ (permutes.lt hj)).1 fun c other => by simp [beq_false_of_ne other.symm]]
    simp
  refine ⟨clones.point n held, ⟨fun j hj => ?_, fun c _ => ?_⟩, ?_⟩
  · simpa [tables, QapTables.index] using pick (List.mem_range.mpr hj) fun _ => 1
  · simp only [tables, QapTables.index, countP_eq_total]
    rw [← permutes.total fun i => (clones.classOf i == c).toInt]
    exact total_congr fun j hj => by rw [clones.point_at held c (List.mem_range.mp hj)]
  · simp only [QapTables.cost, QapTables.chosen, QapTables.placements, QapTables.index, QapTables.pair, tables,
      total_filter_eq, total_flatMap, total_map]
    refine total_congr fun j hj => (pick hj _).trans ?_
    have own := total_single
      (f := fun l => if l = j then clones.own (clones.classOf (held j)) * distances j j else 0)
      (List.mem_range.mp hj) (by simp_all)
    rw [if_pos rfl] at own
    rw [← own, ← total_add]
    refine total_congr fun l hl => ?_
    rw [pick hl]
    rw [List.mem_range] at hj hl
    obtain ⟨place, _, undoes⟩ := permutes.inverse
    have same : held j = held l ↔ j = l := ⟨fun h => by rw [← undoes j hj, h, undoes l hl], congrArg held⟩
    simp only [(fits _ (permutes.lt hj)).2 _ (permutes.lt hl), same, eq_comm (a := l)]
    split <;> simp [*]

def qapTables (n : Nat) (A B : Nat → Nat → Int) (clones : Clones) : Option QapTables :=
  if clones.areSecond then (if clones.fit n B then some (clones.tables n A) else none)
  else if clones.fit n A then some (clones.tables n B) else none

theorem qapTables_have {n A B clones t cost} (h : qapTables n A B clones = some t) :
    (Problem.qap n A B).HasCost cost → t.HasCost cost := by
  rintro ⟨p, permutation, rfl⟩
  have permutes := Permutes.ofList permutation
  unfold qapTables at h
  split at h <;> obtain ⟨fits, ⟨⟩⟩ := Option.ite_none_right_eq_some.mp h
  · simpa only [qapCost, Int.mul_comm (A _ _)] using Clones.tables_have A fits permutes
  · -- The places are B's, so each holds the facility that the inverse of p gives.
    obtain ⟨held, inverse, undoes⟩ := permutes.inverse
    obtain ⟨x, met, cost⟩ := Clones.tables_have B fits inverse
    refine ⟨x, met, ?_⟩
    rw [cost, ← permutes.total]
    refine total_congr fun i hi => ?_
    rw [← permutes.total]
    exact total_congr fun k hk => by rw [undoes i (List.mem_range.mp hi), undoes k (List.mem_range.mp hk)]

def QapTables.model (t : QapTables) : Model := ⟨t.poly t.placements, t.rows.flatMap Row.facts⟩

theorem qapTables_covers {n A B clones t} (h : qapTables n A B clones = some t) : t.model.Covers (.qap n A B) := by
  intro cost solution
  obtain ⟨x, assigns, rfl⟩ := qapTables_have h solution
  exact ⟨x, Row.meets_facts (t.rows_hold.mpr assigns), t.value_poly _ x⟩
