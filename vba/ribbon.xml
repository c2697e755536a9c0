<?xml version="1.0" encoding="UTF-8"?>
<!-- The build fills the two menus from the templates and the formula registry. -->
<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xlsolvTab" label="xlsolv">
        <group id="xlsolvWorkbook" label="Workbook">
          <menu id="xlsolvNew" label="New" size="large" imageMso="FileNew" screentip="New workbook"
                supertip="Start a workbook from a template, with example inputs and their results."/>
          <button id="xlsolvImport" label="Import" size="large" imageMso="ImportTextFile"
                  onAction="XlsolvRibbon.XlsolvImport" screentip="Import a file"
                  supertip="Load policies, contracts, pensioners, a mortality table or a curve from a file. It replaces the table on the active sheet or, if that has none, the table that suits the file."/>
          <button id="xlsolvUpgrade" label="Upgrade" size="large" imageMso="UpgradeWorkbook"
                  onAction="XlsolvRibbon.XlsolvUpgrade" screentip="Upgrade the workbook"
                  supertip="Write a copy of an older workbook in the newest format, run it, and open it. The original is not changed."/>
        </group>
        <group id="xlsolvRuns" label="Run">
          <button id="xlsolvRunOrsa" label="Run ORSA" size="large" imageMso="MacroPlay" tag="orsa"
                  onAction="XlsolvRibbon.XlsolvRun" screentip="Run the ORSA"
                  supertip="Simulate the plan of the active company or ORSA workbook from its cells as they stand, and write the results."/>
          <button id="xlsolvRunAllocation" label="Run Allocation" size="large" imageMso="Chart3DPieChart"
                  tag="allocation" onAction="XlsolvRibbon.XlsolvRun" screentip="Run the allocation"
                  supertip="In a company workbook, set frontier to yes on Inputs and run it. In an allocation workbook, find the pension scheme's risky share."/>
          <button id="xlsolvRun" label="Run" size="large" imageMso="CalculateNow"
                  onAction="XlsolvRibbon.XlsolvRun" screentip="Run this workbook"
                  supertip="Run whichever template is active. Esc stops it. If the run fails or is stopped, the earlier results stay."/>
          <button id="xlsolvWritePath" label="Write path" size="large" imageMso="SheetInsert"
                  onAction="XlsolvRibbon.XlsolvWritePath" screentip="Write out a path and a year"
                  supertip="Write the company as it stands on one path of the plan, at the end of one year, as a company workbook of its own, and open it."/>
        </group>
        <group id="xlsolvFormulas" label="Formulas">
          <menu id="xlsolvInsert" label="Insert formula" size="large" imageMso="FunctionWizard"
                screentip="Insert a formula with its basis"
                supertip="Add a sheet with a working formula and its assumptions, ready to type over."/>
          <button id="xlsolvRepairLinks" label="Repair links" size="large" imageMso="HyperlinkInsert"
                  onAction="XlsolvRibbon.XlsolvRepairLinks" screentip="Repair links to xlsolv"
                  supertip="Mend #NAME? in xlsolv's formulas: point them at the xlsolv on this computer, and enter them again."/>
        </group>
        <group id="xlsolvHandOver" label="Hand over">
          <button id="xlsolvReport" label="Report" size="large" imageMso="FileSaveAsPdfOrXps"
                  onAction="XlsolvRibbon.XlsolvReport" screentip="Write the report"
                  supertip="Print the pages for the board, and the inputs, to one PDF. The results must be up to date."/>
          <button id="xlsolvVerify" label="Verify" size="large" imageMso="AcceptInvitation"
                  onAction="XlsolvRibbon.XlsolvVerify" screentip="Verify the results"
                  supertip="Compute every result again and list the cells that differ. The workbook is not changed."/>
          <button id="xlsolvAudit" label="Audit copy" size="large" imageMso="FileSaveAs"
                  onAction="XlsolvRibbon.XlsolvAudit" screentip="Write an audit copy"
                  supertip="Write a copy that needs no add-in, with the closed forms rebuilt in ordinary formulas."/>
        </group>
        <group id="xlsolvSupport" label="Support">
          <button id="xlsolvSelfTest" label="Self-test" size="large" imageMso="ErrorChecking"
                  onAction="XlsolvRibbon.XlsolvSelfTest" screentip="Test xlsolv in this Excel"
                  supertip="Type the formulas into a scratch workbook, run a template, and list what passed."/>
          <button id="xlsolvHelp" label="Help" size="large" imageMso="Help"
                  onAction="XlsolvRibbon.XlsolvHelp" screentip="Help"
                  supertip="Open a sheet that explains how to call a formula, and lists them all."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
