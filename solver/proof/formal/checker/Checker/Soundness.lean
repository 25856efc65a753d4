import Checker.Parsing

/-! The checker put together, with the proof of the theorem that `Statement.lean` states. -/

/-- The first line is the opening, and each other has some steps. -/
def takeLine (problem : Problem) (state : Option Progress) (line : String) :
    Except String (Option Progress) :=
  match state with
  | none => do some <$> (← Parser.opening.parse line).check problem
  | some ⟨claims, known⟩ => do return some ⟨claims, ← known.after (← Parser.steps.parse line)⟩

def provedClaims : Option Progress → List Claim
  | some progress => if progress.known.isFinished then progress.claims else []
  | none => []

theorem bind_eq_ok {α β : Type} {first : Except String α} {next : α → Except String β} {b}
    (h : first >>= next = .ok b) : ∃ a, first = .ok a ∧ next a = .ok b := by
  cases first with
  | error => contradiction
  | ok a => exact ⟨a, rfl, h⟩

theorem takeLine_sound {problem state line result} (valid : ∀ progress ∈ state, progress.Valid problem)
    (h : takeLine problem state line = .ok result) : ∀ progress ∈ result, progress.Valid problem := by
  cases state with
  | none =>
    obtain ⟨opening, _, h⟩ := bind_eq_ok h
    rw [map_eq_pure_bind] at h
    obtain ⟨progress, opened, ⟨⟩⟩ := bind_eq_ok h
    simpa using Opening.check_sound opened
  | some before =>
    obtain ⟨steps, _, h⟩ := bind_eq_ok h
    obtain ⟨known, stepped, ⟨⟩⟩ := bind_eq_ok h
    obtain ⟨Cheap, wasValid, claims⟩ := valid before rfl
    rintro _ ⟨⟩
    exact ⟨Cheap, Knowledge.after_sound wasValid stepped, claims⟩

theorem takeLines_sound {problem state result} {lines : List String}
    (valid : ∀ progress ∈ state, progress.Valid problem)
    (h : lines.foldlM (takeLine problem) state = .ok result) : ∀ progress ∈ result, progress.Valid problem := by
  induction lines generalizing state with
  | nil => cases h; exact valid
  | cons line lines ih =>
    obtain ⟨next, taken, h⟩ := bind_eq_ok h
    exact ih (takeLine_sound valid taken) h

def checker : Checker (Option Progress) where
  start := none
  take := takeLine
  proved := provedClaims
  sound problem lines state accepted claim member := by
    cases state with
    | none => contradiction
    | some progress =>
      obtain ⟨_, valid, claims⟩ := takeLines_sound (by simp) accepted progress rfl
      obtain ⟨finished, member⟩ := List.mem_ite_nil_right.mp member
      exact claims (Knowledge.isFinished_sound valid finished) claim member
