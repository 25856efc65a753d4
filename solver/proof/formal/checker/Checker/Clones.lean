import Checker.Model

/-! From a QAP to a binary problem. Variable c n + j says that place j gets a facility of class c.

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

/-- The flow between classes c and d, for one facility if `same` and for two if not. -/
def flow (same : Bool) (c d : Nat) : Int :=
  if same then (if c = d then clones.own c else 0) else clones.between c d

def fit (flows : Nat → Nat → Int) : Bool :=
  (List.range n).all fun i => clones.classOf i < clones.count &&
    (List.range n).all fun k => flows i k = clones.flow (i = k) (clones.classOf i) (clones.classOf k)

/-- Each place gets one class, and each class gets as many places as it has members. -/
def rows : List Row :=
  (List.range n).map (fun j => ⟨true, 1, (List.range clones.count).map fun c => (1, c * n + j)⟩) ++
  (List.range clones.count).map fun c =>
    ⟨true, ∑ i ∈ List.range n, (clones.classOf i == c).toInt, (List.range n).map fun j => (1, c * n + j)⟩

def model (distances : Nat → Nat → Int) : Model :=
  let pairs := (List.range n).flatMap fun j => (List.range clones.count).map fun c => (c, j)
  ⟨quadratic pairs (fun (c, j) => c * n + j) fun (c, j) (d, l) => clones.flow (j = l) c d * distances j l,
    (clones.rows n).flatMap Row.facts⟩

/-- The point at which each place j has the facility `held j`. -/
def point (held : Nat → Nat) : Point := fun i => clones.classOf (held (i % n)) == i / n

theorem point_at {n j : Nat} (held : Nat → Nat) (c : Nat) (hj : j < n) :
    clones.point n held (c * n + j) = (clones.classOf (held j) == c) := by
  rw [point, Nat.mul_add_mod_of_lt hj, Nat.mul_comm, Nat.mul_add_div (by omega), Nat.div_eq_of_lt hj]; rfl

end Clones

/-- A function that permutes 0, ..., n - 1. -/
def Permutes (n : Nat) (f : Nat → Nat) : Prop := ((List.range n).map f).Perm (List.range n)

namespace Permutes

variable {n : Nat} {f : Nat → Nat}

theorem lt (h : Permutes n f) {i} (hi : i < n) : f i < n :=
  List.mem_range.mp (h.subset (List.mem_map_of_mem (List.mem_range.mpr hi)))

theorem total (h : Permutes n f) (g : Nat → Int) : ∑ i ∈ List.range n, g (f i) = ∑ i ∈ List.range n, g i := by
  rw [← total_map]; exact total_perm h

theorem inverse (h : Permutes n f) : ∃ g, Permutes n g ∧ ∀ i < n, g (f i) = i := by
  have undoes (i) (hi : i < n) : ((List.range n).map f).idxOf (f i) = i := by
    have := (h.nodup_iff.mpr List.nodup_range).idxOf_getElem i (by simpa)
    rwa [List.getElem_map, List.getElem_range] at this
  refine ⟨(((List.range n).map f).idxOf ·), (List.Perm.map _ h.symm).trans (.of_eq ?_), undoes⟩
  exact List.ext_getElem (by simp) fun i _ hi => by simpa using undoes i (by simpa using hi)

theorem ofList {p : List Nat} (h : p.Perm (List.range n)) : Permutes n (p.getD · 0) := by
  have length : p.length = n := by simpa using h.length_eq
  exact .trans (.of_eq (List.ext_getElem (by simp [length]) fun i _ hi => by simp [hi])) h

end Permutes

/-- Whichever facility each place holds, the model has a point with that cost. -/
theorem Clones.model_has {clones : Clones} {n flows held} (distances : Nat → Nat → Int)
    (fits : clones.fit n flows) (permutes : Permutes n held) :
    ∃ x, Meets x (clones.model n distances).rows ∧ (clones.model n distances).cost.value x =
      ∑ j ∈ List.range n, ∑ l ∈ List.range n, flows (held j) (held l) * distances j l := by
  simp only [fit, List.all_eq_true, List.mem_range, Bool.and_eq_true, decide_eq_true_eq] at fits
  have pick {j} (hj : j ∈ List.range n) (g : Nat → Int) :
      ∑ c ∈ List.range clones.count, (clones.point n held (c * n + j)).toInt * g c =
        g (clones.classOf (held j)) := by
    rw [List.mem_range] at hj
    simp only [clones.point_at held _ hj]
    rw [total_single (fits _ (permutes.lt hj)).1 fun c other => by simp [beq_false_of_ne other.symm]]
    simp
  refine ⟨clones.point n held, Row.meets_facts ?_, ?_⟩
  · simp only [rows, List.forall_mem_append, List.forall_mem_map, Row.holds, total_map]
    refine ⟨fun j hj => by simpa using pick hj fun _ => 1, fun c _ => ?_⟩
    rw [← permutes.total fun i => (clones.classOf i == c).toInt]
    simpa using total_congr fun j hj => by rw [clones.point_at held c (List.mem_range.mp hj)]
  · simp only [model, value_quadratic, total_flatMap, total_map]
    refine total_congr fun j hj => (pick hj _).trans (total_congr fun l hl => ?_)
    simp only [Int.mul_comm _ (Bool.toInt _)]
    rw [pick hl]
    rw [List.mem_range] at hj hl
    obtain ⟨place, _, undoes⟩ := permutes.inverse
    have same : held j = held l ↔ j = l := ⟨fun h => by rw [← undoes j hj, h, undoes l hl], congrArg held⟩
    simp only [(fits _ (permutes.lt hj)).2 _ (permutes.lt hl), same]

def qapModel (n : Nat) (A B : Nat → Nat → Int) (clones : Clones) : Option Model :=
  if clones.areSecond then (if clones.fit n B then some (clones.model n A) else none)
  else if clones.fit n A then some (clones.model n B) else none

theorem qapModel_covers {n A B clones model} (h : qapModel n A B clones = some model) :
    model.Covers (.qap n A B) := by
  rintro _ ⟨p, permutation, rfl⟩
  have permutes := Permutes.ofList permutation
  unfold qapModel at h
  split at h <;> obtain ⟨fits, ⟨⟩⟩ := Option.ite_none_right_eq_some.mp h
  · simpa only [qapCost, Int.mul_comm (A _ _)] using Clones.model_has A fits permutes
  · -- The places are B's, so each holds the facility that the inverse of p gives.
    obtain ⟨held, inverse, undoes⟩ := permutes.inverse
    obtain ⟨x, met, cost⟩ := Clones.model_has B fits inverse
    refine ⟨x, met, ?_⟩
    rw [cost, ← permutes.total]
    refine total_congr fun i hi => ?_
    rw [← permutes.total]
    exact total_congr fun k hk => by rw [undoes i (List.mem_range.mp hi), undoes k (List.mem_range.mp hk)]
