import Checker.Symmetry

/-! A proof is a list of steps, and each adds to what is known about all cheap solutions.

A leaf adds the fact that its chosen variables are not all 1: they are settled. The last leaf has chosen
none, so its fact is false. A step can cite only those before it, so there is no circle. -/

structure Knowledge where
  size : Nat
  frame : Frame
  facts : Array Poly
  symmetries : Array Symmetry
  qap : Option QapGoal

/-- `Cheap` says which points the proof is to rule out. Every symmetry of the frame keeps them. -/
structure Knowledge.Valid (known : Knowledge) (Cheap : Point → Prop) : Prop where
  facts : ∀ x, Cheap x → Meets x known.facts.toList
  symmetries : ∀ s ∈ known.symmetries, s.Keeps known.frame
  closed : ∀ s : Symmetry, s.Keeps known.frame → ∀ x, Cheap x → Cheap (s.move x)
  qap : ∀ x, Cheap x → ∀ t ∈ known.qap, t.Cheap x

inductive Step where
  /-- Prove `p`. Only the first `keep` facts are needed after that. -/
  | fact (p : Poly) (proof : Refutation) (keep : Nat)
  | symmetry (s : Symmetry) (ofKept ofRows : List Refutation)
  | image (fact symmetry : Nat)
  /-- The facts say the same as these tables of a QAP. -/
  | tables (t : QapGoal) (proofs : List Refutation)

namespace Step

def check (known : Knowledge) : Step → Bool
  | fact p proof _ => follows known.size known.facts known.qap p proof
  | symmetry s ofKept ofRows => s.check known.frame ofKept ofRows
  | image number s => number < known.facts.size && s < known.symmetries.size
  | tables t proofs => allFollow known.size known.facts t.facts proofs

def apply (known : Knowledge) : Step → Knowledge
  | fact p _ keep => { known with facts := (known.facts.take keep).push p }
  | symmetry s _ _ => { known with symmetries := known.symmetries.push s }
  | image number s =>
    match known.facts[number]?, known.symmetries[s]? with
    | some p, some s => { known with facts := known.facts.push (s.image p) }
    | _, _ => known
  | tables t _ => { known with qap := t }

theorem check_sound {step : Step} {known : Knowledge} {Cheap} (valid : known.Valid Cheap)
    (h : step.check known) : (step.apply known).Valid Cheap := by
  fun_cases apply with
  | case1 p proof keep =>
    refine ⟨fun x met q member => ?_, valid.symmetries, valid.closed, valid.qap⟩
    rcases Array.mem_push.mp (Array.mem_toList_iff.mp member) with kept | rfl
    · obtain ⟨i, _, rfl⟩ := Array.mem_extract_iff_getElem.mp kept
      exact valid.facts x met _ (by simp)
    · exact follows_sound h (valid.facts x met) (valid.qap x met)
  | case2 s ofKept ofRows =>
    refine ⟨valid.facts, fun other member => ?_, valid.closed, valid.qap⟩
    rcases Array.mem_push.mp member with old | rfl
    · exact valid.symmetries other old
    · exact Symmetry.check_sound h
  | case3 number _ p s hs hp =>
    refine ⟨fun x met q member => ?_, valid.symmetries, valid.closed, valid.qap⟩
    rcases Array.mem_push.mp (Array.mem_toList_iff.mp member) with old | rfl
    · exact valid.facts x met q (by simpa using old)
    · have moved := valid.closed s (valid.symmetries s (Array.mem_of_getElem? hs)) x met
      simpa using valid.facts _ moved p (by simpa using Array.mem_of_getElem? hp)
  | case4 => exact valid
  | case5 t proofs =>
    refine ⟨valid.facts, valid.symmetries, valid.closed, ?_⟩
    rintro x met _ ⟨⟩
    exact t.cheap_of_facts (allFollow_sound h (valid.facts x met))

end Step

/-- Start each step's check as a task, so that they run side by side. Its label is only for the message. -/
def Knowledge.tasks (known : Knowledge) : List (Nat × Step) → List (Nat × Task Bool) × Knowledge
  | [] => ([], known)
  | (label, step) :: rest =>
    let task := Task.spawn fun _ => step.check known
    let later := (step.apply known).tasks rest
    ((label, task) :: later.1, later.2)

def Knowledge.after (known : Knowledge) (steps : List (Nat × Step)) : Except String Knowledge :=
  let (tasks, result) := known.tasks steps
  match tasks.find? (!·.2.get) with
  | some (label, _) => .error ("refused: step " ++ String.ofList (Nat.toDigits 10 label))
  | none => .ok result

theorem Knowledge.after_sound {known result : Knowledge} {steps Cheap} (valid : known.Valid Cheap)
    (h : known.after steps = .ok result) : result.Valid Cheap := by
  obtain ⟨passed, rfl⟩ : (∀ task ∈ (known.tasks steps).1, task.2.get) ∧ (known.tasks steps).2 = result := by
    simp only [after] at h
    split at h
    next => contradiction
    next noFailure =>
      simp only [List.find?_eq_none, Bool.not_eq_true', Bool.not_eq_false] at noFailure
      exact ⟨noFailure, Except.ok.inj h⟩
  clear h
  induction steps generalizing known with
  | nil => exact valid
  | cons step rest ih =>
    obtain ⟨first, others⟩ := List.forall_mem_cons.mp passed
    exact ih (Step.check_sound valid first) others

/-- Whether the latest fact is false. -/
def Knowledge.isFinished (known : Knowledge) : Bool := known.facts.back?.any Poly.isFalse

theorem Knowledge.isFinished_sound {known : Knowledge} {Cheap} (valid : known.Valid Cheap)
    (h : known.isFinished) (x : Point) : ¬ Cheap x := by
  intro met
  obtain ⟨p, last, isFalse⟩ := (Option.any_eq_true _ _).mp h
  have := valid.facts x met p (Array.mem_toList_iff.mpr (Array.mem_of_back? last))
  have := Poly.isFalse_sound isFalse x
  omega
