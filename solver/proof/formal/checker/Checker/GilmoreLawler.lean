import Checker.QapTables
import Checker.Rearrangement

/-! Gilmore and Lawler's bound, and trees of such bounds. With m open places, one takes about m³ steps. -/

/-- A QAP with some members placed. `members` has the class of each that is left, and `places` are open. -/
structure Partial where
  placed : List Placement
  members : List Nat
  places : List Nat

/-- At x the members that are left have the places in `rest`, and that is cheap. -/
structure Partial.Completed (p : Partial) (t : QapGoal) (x : Point) (rest : List Placement) : Prop where
  members : (rest.map (·.1)).Perm p.members
  places : (rest.map (·.2)).Perm p.places
  distinct : p.places.Nodup
  ones : ∀ c ∈ p.members, ∀ j ∈ p.places, x (t.index (c, j)) ↔ (c, j) ∈ rest
  cheap : t.cost (p.placed ++ rest) ≤ t.most

namespace Partial

variable {p : Partial} {t : QapGoal} {x : Point} {rest : List Placement} {fixed : Fixed}

theorem Completed.mem (h : p.Completed t x rest) {a} (member : a ∈ rest) :
    a.1 ∈ p.members ∧ a.2 ∈ p.places ∧ x (t.index a) :=
  have hc := h.members.subset (List.mem_map_of_mem member)
  have hj := h.places.subset (List.mem_map_of_mem member)
  ⟨hc, hj, (h.ones _ hc _ hj).mpr member⟩

theorem Completed.without (h : p.Completed t x rest) {a others} (split : rest.Perm (a :: others)) :
    (others.map (·.1)).Perm (p.members.erase a.1) ∧ (others.map (·.2)).Perm (p.places.erase a.2) :=
  ⟨(List.cons_perm_iff_perm_erase.mp ((split.map _).symm.trans h.members)).2,
    (List.cons_perm_iff_perm_erase.mp ((split.map _).symm.trans h.places)).2⟩

def root (t : QapGoal) : Partial :=
  ⟨[], (List.range t.classes).flatMap fun c => .replicate (t.count c) c, List.range t.size⟩

theorem root_completed (cheap : t.Cheap x) : (root t).Completed t x (t.chosen x) := by
  refine ⟨perm_of_totals fun g => ?_, perm_of_totals fun g => ?_, List.nodup_range, ?_, cheap.2⟩
  · simp only [root, QapTables.chosen, QapTables.placements, total_map, total_filter_eq, total_flatMap]
    rw [total_swap]
    exact total_congr fun c hc => by rw [← total_mul, cheap.1.2 c (List.mem_range.mp hc), total_replicate]
  · simp only [root, QapTables.chosen, QapTables.placements, total_map, total_filter_eq, total_flatMap]
    exact total_congr fun j hj => by rw [← total_mul, cheap.1.1 j (List.mem_range.mp hj), Int.one_mul]
  · simp only [root, QapTables.chosen, List.mem_filter, t.mem_placements]; grind

/-- Make the placement that variable i stands for; `none` if its class is used up, or its place is taken. -/
def place (p : Partial) (t : QapGoal) (i : Nat) : Option Partial :=
  let (c, j) := (i / t.size, i % t.size)
  if c ∈ p.members ∧ j ∈ p.places then some ⟨(c, j) :: p.placed, p.members.erase c, p.places.erase j⟩ else none

theorem Completed.place (h : p.Completed t x rest) {i next} (placed : p.place t i = some next) (one : x i) :
    ∃ others, next.Completed t x others := by
  obtain ⟨⟨hc, hj⟩, ⟨⟩⟩ := Option.ite_none_right_eq_some.mp placed
  obtain ⟨others, split⟩ := perm_cons_of_mem
    ((h.ones _ hc _ hj).mp (by rwa [QapTables.index, Nat.div_add_mod']))
  refine ⟨others, (h.without split).1, (h.without split).2, h.distinct.erase _, fun c hc j hj => ?_, ?_⟩
  · obtain ⟨other, hj⟩ := h.distinct.mem_erase_iff.mp hj
    simp [h.ones c (List.mem_of_mem_erase hc) j hj, split.mem_iff, other]
  · exact t.cost_perm ((split.append_left _).trans List.perm_middle) ▸ h.cheap

/-- Place all these variables, each of which must be fixed to 1. -/
def ofOnes (t : QapGoal) (fixed : Fixed) : List Nat → Option Partial
  | [] => some (root t)
  | i :: ones => if fixed.getD i none = some true then (ofOnes t fixed ones).bind (·.place t i) else none

theorem ofOnes_completed (cheap : t.Cheap x) (agrees : Agrees x fixed) {ones} (h : ofOnes t fixed ones = some p) :
    ∃ rest, p.Completed t x rest := by
  induction ones generalizing p with
  | nil => cases h; exact ⟨_, root_completed cheap⟩
  | cons i ones ih =>
    obtain ⟨one, h⟩ := Option.ite_none_right_eq_some.mp h
    obtain ⟨before, opened, placed⟩ := Option.bind_eq_some_iff.mp h
    obtain ⟨_, completed⟩ := ih opened
    exact completed.place placed (agrees i true one)

/-- Whether a member or a place has no choice left. -/
def isStuck (p : Partial) (t : QapGoal) (fixed : Fixed) : Bool :=
  (p.members.any fun c => p.places.all fun j => !fixed.allows (t.index (c, j))) ||
  p.places.any fun j => p.members.all fun c => !fixed.allows (t.index (c, j))

theorem Completed.not_stuck (h : p.Completed t x rest) (agrees : Agrees x fixed) : p.isStuck t fixed = false := by
  simp only [isStuck, Bool.or_eq_false_iff, List.any_eq_false, List.all_eq_true]
  refine ⟨fun c hc banned => ?_, fun j hj banned => ?_⟩
  · obtain ⟨a, member, rfl⟩ := List.mem_map.mp (h.members.symm.subset hc)
    simpa [agrees.allows (h.mem member).2.2] using banned _ (h.mem member).2.1
  · obtain ⟨a, member, rfl⟩ := List.mem_map.mp (h.places.symm.subset hj)
    simpa [agrees.allows (h.mem member).2.2] using banned _ (h.mem member).1

/-- A member's flows to and from each that is placed, and then to the others, in ascending order. -/
def flowsOf (p : Partial) (t : QapGoal) (c : Nat) : List Int :=
  p.placed.foldr (fun b later => t.flows c b.1 :: t.flows b.1 c :: later)
    (ascending ((p.members.erase c).map (t.flows c)))

def distancesOf (p : Partial) (t : QapGoal) (j : Nat) : List Int :=
  p.placed.foldr (fun b later => t.distances j b.2 :: t.distances b.2 j :: later)
    (descending ((p.places.erase j).map (t.distances j)))

/-- The least that a placement can add to the cost. -/
def least (p : Partial) (t : QapGoal) (a : Placement) : Int :=
  t.linear a.1 a.2 + t.pair a a + dot (p.flowsOf t a.1) (p.distancesOf t a.2)

theorem Completed.least_le (h : p.Completed t x rest) : t.cost p.placed + total rest (p.least t) ≤ t.most := by
  refine Int.le_trans ?_ h.cheap
  rw [t.cost_append]
  refine Int.add_le_add_left (total_le fun a member => ?_) _
  obtain ⟨others, split⟩ := perm_cons_of_mem member
  have sorted := rearrangement (l := others) (f := fun b => t.flows a.1 b.1) (d := fun b => t.distances a.2 b.2)
    (List.map_map ▸ (h.without split).1.map (t.flows a.1))
    (List.map_map ▸ (h.without split).2.map (t.distances a.2))
  simp only [least, flowsOf, distancesOf, total_perm split, total_cons, QapTables.pair]
  induction p.placed <;> simp only [List.foldr, dot, total_nil, total_cons] <;> omega

/-- For each member, its allowed placements with their `least`. Each list is sorted once. -/
def choices (p : Partial) (t : QapGoal) (fixed : Fixed) : List (List (Placement × Int)) :=
  let columns := p.places.map fun j => (j, p.distancesOf t j)
  p.members.map fun c =>
    let flows := p.flowsOf t c
    (columns.filter fun column => fixed.allows (t.index (c, column.1))).map fun (j, distances) =>
      ((c, j), t.linear c j + t.pair (c, j) (c, j) + dot flows distances)

theorem choices_eq : p.choices t fixed = p.members.map fun c =>
    (p.places.filter fun j => fixed.allows (t.index (c, j))).map fun j => ((c, j), p.least t (c, j)) := by
  simp [choices, least, List.filter_map, Function.comp_def]

/-- The least of a member's choices, each less the price of its place. -/
def leastNet (price : Nat → Int) (row : List (Placement × Int)) : Int :=
  (row.map fun choice => choice.2 - price choice.1.2).min?.getD 0

theorem leastNet_le (price) {row choice} (member : choice ∈ row) :
    leastNet price row ≤ choice.2 - price choice.1.2 := by
  unfold leastNet
  cases found : List.min? (row.map fun choice => choice.2 - price choice.1.2) with
  | none => simp_all
  | some least => exact (List.min?_eq_some_iff.mp found).2 _ (List.mem_map.mpr ⟨choice, member, rfl⟩)

/-- The variables that are 1 in no cheap solution. Each open place is taken once, so its price is paid first. -/
def tooDear (p : Partial) (t : QapGoal) (choices : List (List (Placement × Int))) (price : Nat → Int) :
    List Nat :=
  let room := t.most - t.cost p.placed - total p.places price - total choices (leastNet price)
  choices.flatMap fun row =>
    let most := room + leastNet price row
    (row.filter fun choice => most < choice.2 - price choice.1.2).map (t.index ·.1)

theorem Completed.tooDear (h : p.Completed t x rest) (agrees : Agrees x fixed) {price i}
    (dear : i ∈ p.tooDear t (p.choices t fixed) price) : x i = false := by
  let row c := (p.places.filter fun j => fixed.allows (t.index (c, j))).map fun j => ((c, j), p.least t (c, j))
  rw [show p.choices t fixed = p.members.map row from choices_eq] at dear
  simp only [Partial.tooDear, List.mem_flatMap, List.mem_map, List.mem_filter, decide_eq_true_eq] at dear
  obtain ⟨_, ⟨c, hc, rfl⟩, choice, ⟨listed, dear⟩, rfl⟩ := dear
  obtain ⟨j, hj, rfl⟩ := List.mem_map.mp listed
  refine Bool.eq_false_iff.mpr fun one => ?_
  have single := le_total (f := fun a => p.least t a - price a.2 - leastNet price (row a.1))
    ((h.ones c hc j (List.mem_filter.mp hj).1).mp one) fun a member => Int.sub_nonneg.mpr <|
      leastNet_le price (choice := (a, p.least t a)) <| List.mem_map.mpr
        ⟨a.2, List.mem_filter.mpr ⟨(h.mem member).2.1, agrees.allows (h.mem member).2.2⟩, rfl⟩
  have := h.least_le
  simp only [total_sub, total_map, ← total_perm h.members, ← total_perm h.places] at single dear
  omega

/-- Fix to 0 what is too dear by any of these lists, each of which has a price for each open place. -/
def priced (p : Partial) (t : QapGoal) (fixed : Fixed) (lists : List (List Int)) : Fixed :=
  let choices := p.choices t fixed
  fixed.withZeros <| lists.flatMap fun prices =>
    let byPlace := (p.places.zip prices).foldl (fun all (j, price) => all.setIfInBounds j price)
      (Array.replicate t.size 0)
    p.tooDear t choices (byPlace.getD · 0)

theorem Completed.priced (h : p.Completed t x rest) (agrees : Agrees x fixed) (lists) :
    Agrees x (p.priced t fixed lists) :=
  agrees.withZeros (List.forall_mem_flatMap.mpr fun _ _ _ dear => h.tooDear agrees dear)

end Partial

/-- A proof that a partial placement has no cheap completion. -/
inductive PriceTree where
  | stuck
  | priced (prices : List Int) (rest : PriceTree)
  | branch (i : Nat) (one zero : PriceTree)

def PriceTree.check (t : QapGoal) (p : Partial) (fixed : Fixed) : PriceTree → Bool
  | stuck => p.isStuck t fixed
  | priced prices rest => p.isStuck t fixed || rest.check t p (p.priced t fixed [prices])
  | branch i one zero =>
    match p.place t i with
    | some next => one.check t next fixed && zero.check t p (fixed.withZeros [i])
    | none => false

theorem PriceTree.check_sound {tree : PriceTree} {t p fixed x rest} (h : tree.check t p fixed)
    (agrees : Agrees x fixed) : ¬ p.Completed t x rest := by
  intro completed
  induction tree generalizing p fixed rest with
  | stuck => simp [check, completed.not_stuck agrees] at h
  | priced prices _ ih =>
    exact ih (by simpa [check, completed.not_stuck agrees] using h) (completed.priced agrees [prices]) completed
  | branch i one zero ifOne ifZero =>
    simp only [check] at h
    split at h <;> try contradiction
    next next placed =>
    rw [Bool.and_eq_true] at h
    cases value : x i
    · exact ifZero h.2 (agrees.withZeros (by simpa)) completed
    · obtain ⟨_, below⟩ := completed.place placed value
      exact ifOne h.1 agrees below
