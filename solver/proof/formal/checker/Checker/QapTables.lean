import Checker.Model
import Checker.Permutes

/-! A QAP's cost as its tables, which are far smaller than its polynomial.

Variable c n + j says that place j gets a member of class c. -/

/-- A class and a place. -/
abbrev Placement := Nat × Nat

/-- There are `size` places, and class c has `count c` members. -/
structure QapTables where
  classes : Nat
  size : Nat
  count : Nat → Nat
  flows : Nat → Nat → Int
  distances : Nat → Nat → Int
  linear : Nat → Nat → Int

namespace QapTables

variable (t : QapTables)

def index (a : Placement) : Nat := a.1 * t.size + a.2

def placements : List Placement :=
  (List.range t.size).flatMap fun j => (List.range t.classes).map fun c => (c, j)

@[simp] theorem mem_placements {a : Placement} : a ∈ t.placements ↔ a.1 < t.classes ∧ a.2 < t.size := by
  obtain ⟨c, j⟩ := a
  simp [placements]; grind

def pair (a b : Placement) : Int := t.flows a.1 b.1 * t.distances a.2 b.2

def cost (l : List Placement) : Int := ∑ a ∈ l, (t.linear a.1 a.2 + ∑ b ∈ l, t.pair a b)

theorem cost_perm {l m : List Placement} (h : l.Perm m) : t.cost l = t.cost m := by
  simp only [cost, total_perm h]

theorem cost_append (l m : List Placement) : t.cost (l ++ m) = t.cost l +
    ∑ a ∈ m, (t.linear a.1 a.2 + (∑ b ∈ l, (t.pair a b + t.pair b a)) + ∑ b ∈ m, t.pair a b) := by
  simp only [cost, total_append, total_add, total_swap (l := l) (m := m)]
  grind

/-- The placements that are 1 at a point. -/
def chosen (x : Point) : List Placement := t.placements.filter fun a => x (t.index a)

/-- The cost as a polynomial, where no other placement than these is 1. -/
def poly (l : List Placement) : Poly :=
  .add (.ofForm ⟨0, l.map fun a => (t.linear a.1 a.2, t.index a)⟩) (quadratic l t.index t.pair)

theorem value_poly (l : List Placement) (x : Point) :
    (t.poly l).value x = t.cost (l.filter fun a => x (t.index a)) := by
  simp only [poly, Poly.value_add, Poly.value_ofForm, Form.value, Terms.value, value_quadratic, total_map,
    cost, total_filter_eq, total_add, Int.zero_add, Int.mul_comm _ (Bool.toInt _)]

def rows : List Row :=
  (List.range t.size).map (fun j => ⟨true, 1, (List.range t.classes).map fun c => (1, t.index (c, j)), []⟩) ++
  (List.range t.classes).map fun c => ⟨true, t.count c, (List.range t.size).map fun j => (1, t.index (c, j)), []⟩

/-- Each place gets one class, and each class gets as many places as it has members. -/
def Assigns (x : Point) : Prop :=
  (∀ j < t.size, ∑ c ∈ List.range t.classes, (x (t.index (c, j))).toInt = 1) ∧
  ∀ c < t.classes, ∑ j ∈ List.range t.size, (x (t.index (c, j))).toInt = t.count c

theorem rows_hold {x : Point} : (∀ row ∈ t.rows, row.holds x) ↔ t.Assigns x := by
  simp only [rows, List.forall_mem_append, List.forall_mem_map]
  simp [Row.holds, Assigns]

/-- Whether `step` divides every cost. Each (D[j,l], D[l,j]) must be made of the pairs (a, b) and (0, e). -/
def hasStep (step a b e : Int) : Bool :=
  let (classes, places) := (List.range t.classes, List.range t.size)
  (t.placements.all fun p => (t.linear p.1 p.2 + t.pair p p) % step = 0) &&
  (classes.all fun c => classes.all fun d =>
    (t.flows c d * a + t.flows d c * b) % step = 0 && t.flows d c * e % step = 0) &&
  places.all fun j => places.all fun l =>
    t.distances j l % a = 0 && (t.distances l j - t.distances j l / a * b) % e = 0

theorem hasStep_sound {step a b e} (h : t.hasStep step a b e) {l : List Placement}
    (inside : ∀ p ∈ l, p ∈ t.placements) : step ∣ t.cost l := by
  simp only [hasStep, Bool.and_eq_true, List.all_eq_true, List.mem_range, decide_eq_true_eq,
    ← Int.dvd_iff_emod_eq_zero, mem_placements] at h inside
  obtain ⟨⟨own, flows⟩, distances⟩ := h
  induction l with
  | nil => simp [cost]
  | cons p l ih =>
    obtain ⟨hp, others⟩ := List.forall_mem_cons.mp inside
    have both : step ∣ ∑ q ∈ l, (t.pair p q + t.pair q p) := dvd_total fun q hq => by
      obtain ⟨⟨u, hu⟩, v, hv⟩ := flows _ hp.1 _ (others q hq).1
      obtain ⟨first, s, second⟩ := distances _ hp.2 _ (others q hq).2
      have first := Int.ediv_mul_cancel first
      generalize t.distances p.2 q.2 / a = r at first second
      exact ⟨r * u + s * v, by simp only [pair]; grind⟩
    rw [← t.cost_perm (List.perm_append_singleton p l), cost_append]
    refine Int.dvd_add (ih others) ?_
    simpa [Int.add_right_comm] using Int.dvd_add (own p hp) both

end QapTables

/-- The goal in terms of the tables: a cheap solution costs at most `most`. -/
structure QapGoal extends QapTables where
  most : Int

namespace QapGoal

variable {t : QapGoal} {x : Point}

def Cheap (t : QapGoal) (x : Point) : Prop := t.Assigns x ∧ t.cost (t.chosen x) ≤ t.most

/-- The goal as a fact. It leaves out the variables that are fixed to 0. -/
def fact (t : QapGoal) (fixed : Fixed) : Poly :=
  (t.poly (t.placements.filter fun a => fixed.allows (t.index a))).subFrom t.most

theorem value_fact {fixed} (agrees : Agrees x fixed) :
    (t.fact fixed).value x = t.most - t.cost (t.chosen x) := by
  rw [fact, Poly.value_subFrom, t.value_poly, List.filter_filter, QapTables.chosen]
  congr 3; funext a
  simpa using agrees.allows

/-- The facts that together say that a point is cheap. -/
def facts (t : QapGoal) : List Poly := t.fact #[] :: t.rows.flatMap Row.facts

theorem cheap_of_facts (h : Meets x t.facts) : t.Cheap x := by
  obtain ⟨goal, rows⟩ := List.forall_mem_cons.mp h
  rw [value_fact (by simp [Agrees])] at goal
  exact ⟨t.rows_hold.mp (Row.holds_of_facts rows), by omega⟩

/-- Whether `images` comes from permuting the classes and the places, and keeps the tables. -/
def isKeptBy (t : QapGoal) (images : Nat → Nat) : Bool :=
  let (classes, places) := (List.range t.classes, List.range t.size)
  let σ := fun c => images (c * t.size) / t.size
  let τ := fun j => images j % t.size
  (classes.map σ).isPerm classes && (places.map τ).isPerm places &&
  (t.placements.all fun a =>
    images (t.index a) = t.index (σ a.1, τ a.2) && t.linear (σ a.1) (τ a.2) = t.linear a.1 a.2) &&
  (classes.all fun c => t.count (σ c) = t.count c && classes.all fun d => t.flows (σ c) (σ d) = t.flows c d) &&
  places.all fun j => places.all fun l => t.distances (τ j) (τ l) = t.distances j l

theorem isKeptBy_sound {images} (h : t.isKeptBy images) (cheap : t.Cheap x) :
    t.Cheap fun i => x (images i) := by
  obtain ⟨σ, τ, ⟨⟨⟨hσ, hτ⟩, own⟩, flows⟩, distances⟩ : ∃ σ τ : Nat → Nat,
      (((Permutes t.classes σ ∧ Permutes t.size τ) ∧ ∀ a ∈ t.placements,
        images (t.index a) = t.index (σ a.1, τ a.2) ∧ t.linear (σ a.1) (τ a.2) = t.linear a.1 a.2) ∧
      ∀ c < t.classes, t.count (σ c) = t.count c ∧ ∀ d < t.classes, t.flows (σ c) (σ d) = t.flows c d) ∧
      ∀ j < t.size, ∀ l < t.size, t.distances (τ j) (τ l) = t.distances j l := by
    simp only [isKeptBy, Bool.and_eq_true, List.all_eq_true, List.mem_range, decide_eq_true_eq,
      List.isPerm_iff] at h
    exact ⟨_, _, h⟩
  have moved (g : Placement → Int) : ∑ a ∈ t.placements, g (σ a.1, τ a.2) = total t.placements g := by
    simp only [QapTables.placements, total_flatMap, total_map]
    rw [← hτ.total fun j => ∑ c ∈ List.range t.classes, g (c, j)]
    exact total_congr fun j _ => hσ.total fun c => g (c, τ j)
  refine ⟨⟨fun j hj => ?_, fun c hc => ?_⟩, Int.le_trans (Int.le_of_eq ?_) cheap.2⟩
  · rw [← cheap.1.1 _ (hτ.lt hj), ← hσ.total fun c => (x (t.index (c, τ j))).toInt]
    exact total_congr fun c hc => by simp only [(own (c, j) (by simpa [hj] using hc)).1]
  · rw [← (flows c hc).1, ← cheap.1.2 _ (hσ.lt hc), ← hτ.total fun j => (x (t.index (σ c, j))).toInt]
    exact total_congr fun j hj => by simp only [(own (c, j) (by simpa [hc] using hj)).1]
  · simp only [QapTables.cost, QapTables.chosen, total_filter_eq]
    refine (total_congr fun a ha => ?_).trans (moved _)
    rw [(own a ha).1, (own a ha).2]
    congr 2
    refine (total_congr fun b hb => ?_).trans (moved _)
    rw [(own b hb).1]
    rw [t.mem_placements] at ha hb
    simp only [QapTables.pair, (flows _ ha.1).2 _ hb.1, distances _ ha.2 _ hb.2]

end QapGoal
