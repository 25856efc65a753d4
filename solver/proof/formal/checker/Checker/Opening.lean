import Checker.Clones
import Checker.Listing

/-! A proof's first line: its claims, and the step from the problem to premises that the rest refutes. -/

/-- What makes a point a cheap solution: it meets the rows, and the goal says that it costs too little. -/
structure Premises where
  goal : Poly
  rows : List Poly

def Premises.all (premises : Premises) : List Poly := premises.goal :: premises.rows

theorem Premises.kept {premises : Premises} {s : Symmetry} {size qap}
    (keeps : s.Keeps ⟨size, premises.rows, [premises.goal], qap⟩) (x : Point) (met : Meets x premises.all) :
    Meets (s.move x) premises.all :=
  have ⟨goal, rows⟩ := List.forall_mem_cons.mp met
  List.forall_mem_cons.mpr ⟨Int.le_trans goal (keeps.kept x rows _ (by simp)), keeps.rows x rows⟩

structure Opening where
  /-- `none` claims that there is no solution. -/
  bound : Option Int
  /-- A permutation, or 0 or 1 for each variable. -/
  solution : Option (List Nat)
  /-- A binary problem ignores them. -/
  clones : Clones
  /-- The premises, on `size` variables. Each must follow from the model, which has `modelSize` of them. -/
  size : Nat
  premises : Premises
  modelSize : Nat
  proofs : List Refutation
  /-- The bits of each solution, if the bound is to hold only for those that are like none of these. -/
  list : Option (List (Array Bool))
  /-- The numbers for `hasStep`, if a QAP's goal is to stay in its tables. No polynomial is then formed. -/
  step : Option (Int × Int × Int × Int)

/-- The cost of a solution; `none` if it is not one. -/
def Problem.price (solution : List Nat) : Problem → Option Int
  | qap n A B => if solution.isPerm (List.range n) then some (qapCost n A B solution) else none
  | binary n W rows =>
    let bits := solution.toArray
    let x : Point := (bits.getD · 0 == 1)
    if rows.all (·.holds x) then some (binaryCost n W x) else none

theorem Problem.price_sound {problem : Problem} {solution cost} (h : problem.price solution = some cost) :
    problem.HasCost cost := by
  cases problem <;> obtain ⟨feasible, ⟨⟩⟩ := Option.ite_none_right_eq_some.mp h
  · exact ⟨solution, List.isPerm_iff.mp feasible, rfl⟩
  · exact ⟨_, List.all_eq_true.mp feasible, rfl⟩

def Problem.model (clones : Clones) : Problem → Option Model
  | qap n A B => (qapTables n A B clones).map (·.model)
  | binary n W rows => some (binaryModel n W rows)

theorem Problem.model_covers {problem : Problem} {clones model} (h : problem.model clones = some model) :
    model.Covers problem := by
  cases problem with
  | qap => obtain ⟨_, found, rfl⟩ := Option.map_eq_some_iff.mp h; exact qapTables_covers found
  | binary => cases h; exact binaryModel_covers _ _ _

def Claim.ofBound : Option Int → Claim
  | some least => .bound least
  | none => .infeasible

/-- What is true of a solution that would belie the bound. -/
def Model.cheap (model : Model) : Option Int → List Poly
  | some least => model.cost.subFrom (least - 1) :: model.rows
  | none => .ofForm ⟨0, []⟩ :: model.rows

theorem Model.cheap_sound {model : Model} {problem bound} (covers : model.Covers problem)
    (h : ∀ x, ¬ Meets x (model.cheap bound)) : (Claim.ofBound bound).Holds problem := by
  cases bound <;> intro cost solution <;> obtain ⟨x, met, rfl⟩ := covers cost solution
  · exact h x (List.forall_mem_cons.mpr ⟨by simp [Form.value], met⟩)
  · exact Decidable.byContradiction fun _ => h x (List.forall_mem_cons.mpr ⟨by simp; omega, met⟩)

/-- The claims wait until the premises are refuted. -/
structure Progress where
  claims : List Claim
  known : Knowledge

def Progress.Valid (progress : Progress) (problem : Problem) : Prop :=
  ∃ Cheap, progress.known.Valid Cheap ∧ ((∀ x, ¬ Cheap x) → ∀ claim ∈ progress.claims, claim.Holds problem)

/-- Whether the premises are true of each solution that would belie the bound. -/
def Opening.follows (opening : Opening) (model : Model) (bound : Option Int) : Bool :=
  allFollow opening.modelSize (model.cheap bound).toArray opening.premises.all opening.proofs

def Opening.ofBound (opening : Opening) (problem : Problem) : Except String Progress :=
  let { bound, clones, size, premises, .. } := opening
  match problem.model clones with
  | none => .error "refused: the classes of clones"
  | some model =>
    if opening.follows model bound then
      .ok ⟨[.ofBound bound], size, ⟨size, premises.rows, [premises.goal], none⟩, premises.all.toArray, #[], none⟩
    else .error "refused: the premises"

theorem Opening.ofBound_sound {opening : Opening} {problem progress}
    (h : opening.ofBound problem = .ok progress) : progress.Valid problem := by
  simp only [ofBound] at h
  split at h <;> try contradiction
  next model modelled =>
  split at h <;> try contradiction
  next follow =>
  cases h
  refine ⟨(Meets · opening.premises.all), ⟨fun _ => id, by simp, fun _ => Premises.kept, by simp⟩,
    fun refuted => ?_⟩
  refine List.forall_mem_singleton.mpr (Model.cheap_sound (Problem.model_covers modelled) ?_)
  exact fun x met => refuted x (allFollow_sound follow met)

/-- The tables stand for the goal, which is rounded to their step. The premises follow from the rows alone. -/
def Opening.ofTables (opening : Opening) (step a b e : Int) : Option Int → Problem → Except String Progress
  | some least, .qap n A B =>
    let { clones, size, premises, .. } := opening
    match qapTables n A B clones with
    | none => .error "refused: the classes of clones"
    | some t =>
      let goal : QapGoal := ⟨t, step * ((least - 1) / step)⟩
      let rows : Model := ⟨.ofForm ⟨0, []⟩, t.rows.flatMap Row.facts⟩
      if 0 < step ∧ t.hasStep step a b e ∧ opening.follows rows none then
        .ok ⟨[.bound least], size, ⟨size, premises.rows, [premises.goal], goal⟩, premises.all.toArray, #[], goal⟩
      else .error "refused: the premises"
  | _, _ => .error "refused: tables need a QAP and a bound"

theorem Opening.ofTables_sound {opening : Opening} {step a b e bound problem progress}
    (h : opening.ofTables step a b e bound problem = .ok progress) : progress.Valid problem := by
  unfold ofTables at h
  split at h <;> try contradiction
  next least n A B =>
  simp only at h
  split at h <;> try contradiction
  next t found =>
  split at h <;> try contradiction
  next checked =>
  cases h
  obtain ⟨positive, divides, follow⟩ := checked
  refine ⟨fun x => Meets x opening.premises.all ∧ QapGoal.Cheap ⟨t, step * ((least - 1) / step)⟩ x,
    ⟨fun _ => And.left, by simp, fun _ keeps x cheap => ⟨Premises.kept keeps x cheap.1, keeps.qap _ rfl x cheap.2⟩,
      by simp⟩, fun refuted => List.forall_mem_singleton.mpr fun cost solution => ?_⟩
  obtain ⟨x, assigns, rfl⟩ := qapTables_have found solution
  refine Decidable.byContradiction fun below => refuted x ⟨allFollow_sound follow ?_, assigns, ?_⟩
  · exact List.forall_mem_cons.mpr ⟨by simp [Form.value], Row.meets_facts (t.rows_hold.mpr assigns)⟩
  · have whole := Int.mul_ediv_cancel'
      (t.hasStep_sound divides (l := t.chosen x) fun _ h => (List.mem_filter.mp h).1)
    exact whole ▸ Int.mul_le_mul_of_nonneg_left (Int.ediv_le_ediv positive (by omega)) (by omega)

def Opening.ofList (opening : Opening) (bits : List (Array Bool)) : Option Int → Problem → Except String Progress
  | some least, .binary n W rows =>
    let model := binaryModel n W rows
    let list := bits.map fun y => (binaryCost n W (y.getD · false), y)
    let facts := opening.premises.all ++ list.map fun y => differs n (y.2.getD · false)
    if !bits.all fun y => rows.all (·.holds (y.getD · false)) then .error "refused: the list"
    else if opening.follows model least then
      .ok ⟨[.listed least list], opening.size, model.frame n, facts.toArray, #[], none⟩
    else .error "refused: the premises"
  | _, _ => .error "refused: a list needs a binary problem and a bound"

theorem Opening.ofList_sound {opening : Opening} {bits bound problem progress}
    (h : opening.ofList bits bound problem = .ok progress) : progress.Valid problem := by
  unfold ofList at h
  split at h <;> try contradiction
  next least n W rows =>
  simp only at h
  split at h <;> try contradiction
  next feasible =>
  split at h <;> try contradiction
  next follow =>
  cases h
  let list := bits.map fun y => (binaryCost n W (y.getD · false), y)
  refine ⟨Unlisted n W rows least list,
    ⟨fun x cheap => ?_, by simp, fun _ keeps _ => Unlisted.closed keeps, by simp⟩, ?_⟩
  · refine List.forall_mem_append.mpr ⟨allFollow_sound follow ?_, cheap.differs⟩
    have := cheap.2.1
    exact List.forall_mem_cons.mpr ⟨by simp [value_binaryModel]; omega, Row.meets_facts cheap.1⟩
  · refine fun refuted => List.forall_mem_singleton.mpr ⟨List.forall_mem_map.mpr fun y member => ⟨?_, rfl⟩, ?_⟩
    · simp only [Bool.not_eq_true', Bool.not_eq_false, List.all_eq_true] at feasible
      exact feasible y member
    · exact fun x holds cheap => Classical.byContradiction fun none =>
        refuted x ⟨holds, cheap, fun y member alike => none ⟨y, member, alike⟩⟩

def Opening.check (opening : Opening) (problem : Problem) : Except String Progress :=
  let opened := match opening.list, opening.step with
    | none, none => opening.ofBound problem
    | none, some (step, a, b, e) => opening.ofTables step a b e opening.bound problem
    | some bits, _ => opening.ofList bits opening.bound problem
  match opened, opening.solution.map problem.price with
  | .error reason, _ => .error reason
  | _, some none => .error "refused: the solution"
  | .ok progress, price => .ok { progress with claims := progress.claims ++ price.join.toList.map .attained }

theorem Opening.check_sound {opening : Opening} {problem progress}
    (h : opening.check problem = .ok progress) : progress.Valid problem := by
  simp only [check] at h
  split at h <;> try contradiction
  next opened wasOpened _ =>
  cases h
  obtain ⟨Cheap, valid, claims⟩ : opened.Valid problem := by
    split at wasOpened
    · exact ofBound_sound wasOpened
    · exact ofTables_sound wasOpened
    · exact ofList_sound wasOpened
  refine ⟨Cheap, valid, fun refuted => List.forall_mem_append.mpr ⟨claims refuted, ?_⟩⟩
  simp only [List.forall_mem_map, Option.mem_toList, Option.join_eq_some_iff, Option.map_eq_some_iff]
  exact fun cost ⟨_, _, priced⟩ => Problem.price_sound priced
