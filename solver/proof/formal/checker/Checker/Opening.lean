import Checker.Clones
import Checker.Knowledge

/-! A proof's first line: its claims, and the step from the problem to premises that the rest refutes. -/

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
  | qap n A B => qapModel n A B clones
  | binary n W rows => some (binaryModel n W rows)

theorem Problem.model_covers {problem : Problem} {clones model} (h : problem.model clones = some model) :
    model.Covers problem := by
  cases problem with
  | qap => exact qapModel_covers h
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

structure Progress.Valid (progress : Progress) (problem : Problem) : Prop where
  known : progress.known.Valid
  claims : (∀ x, ¬ Meets x progress.known.premises.all) → ∀ claim ∈ progress.claims, claim.Holds problem

def Opening.check (opening : Opening) (problem : Problem) : Except String Progress :=
  let { bound, solution, clones, size, premises, modelSize, proofs } := opening
  match problem.model clones, solution.map problem.price with
  | none, _ => .error "refused: the classes of clones"
  | _, some none => .error "refused: the solution"
  | some model, price =>
    if allFollow modelSize (model.cheap bound).toArray premises.all proofs then
      .ok ⟨.ofBound bound :: price.join.toList.map .attained, size, premises, premises.all.toArray, #[]⟩
    else .error "refused: the premises"

theorem Opening.check_sound {opening : Opening} {problem progress}
    (h : opening.check problem = .ok progress) : progress.Valid problem := by
  simp only [check] at h
  split at h <;> try contradiction
  next model modelled _ =>
  split at h <;> try contradiction
  next follow =>
  cases h
  refine ⟨⟨fun _ met => met, by simp⟩, fun refuted => List.forall_mem_cons.mpr ⟨?_, ?_⟩⟩
  · exact Model.cheap_sound (Problem.model_covers modelled) fun x met =>
      refuted x (allFollow_sound follow met)
  · simp only [List.forall_mem_map, Option.mem_toList, Option.join_eq_some_iff, Option.map_eq_some_iff]
    exact fun cost ⟨_, _, priced⟩ => Problem.price_sound priced
